package dev.backstep.linux;

/** A program could not be started. The message is one line for the user. */
public final class LaunchException extends RuntimeException {
    /** backstep itself failed, as when ptrace is refused. */
    public static final int FAILED = 125;

    public static final int NOT_EXECUTABLE = 126;
    public static final int NOT_FOUND = 127;

    private static final long serialVersionUID = 1;
    private final int exitCode;

    public LaunchException(int exitCode, String message) {
        super(message);
        this.exitCode = exitCode;
    }

    public int exitCode() {
        return exitCode;
    }
}
