package dev.backstep.journal;

/** How a process or a whole recording ended. {@code value} is the exit code or signal number, else 0. */
public record Exit(Kind kind, int value) {
    public static final Exit DETACHED = new Exit(Kind.DETACHED, 0);

    /** The ordinals are stored in journals: only append. */
    public enum Kind {
        CODE,
        SIGNAL,
        TIMEOUT,
        /** It was left running, unrecorded. */
        DETACHED
    }

    public static Exit code(int code) {
        return new Exit(Kind.CODE, code);
    }

    public static Exit signal(int number) {
        return new Exit(Kind.SIGNAL, number);
    }
}
