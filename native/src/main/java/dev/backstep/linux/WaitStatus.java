package dev.backstep.linux;

/** What wait reports of one traced thread. */
public record WaitStatus(int tid, int status) {

    public static final int EXEC = 4;
    public static final int EXIT = 6;
    public static final int STOP = 128;

    private static final int SIGTRAP = 5;

    public boolean isDeath() {
        return (status & 0xff) != 0x7f;
    }

    /** Whether the thread is dead, or stopped on its way out. */
    public boolean isEnd() {
        return isDeath() || event() == EXIT;
    }

    /** The ptrace event, or 0. */
    public int event() {
        return status >>> 16;
    }

    public boolean isSyscall() {
        return !isDeath() && stopSignal() == (SIGTRAP | 0x80);
    }

    /** Whether a signal is about to be delivered. */
    public boolean isSignal() {
        return !isDeath() && event() == 0 && !isSyscall();
    }

    /** Whether job control has stopped the thread's process. */
    public boolean isGroupStop() {
        return event() == STOP && stopSignal() != SIGTRAP;
    }

    public int stopSignal() {
        return (status >>> 8) & 0xff;
    }

    /** For a death, the signal that caused it, or 0. */
    public int fatalSignal() {
        return status & 0x7f;
    }

    public int exitCode() {
        return (status >>> 8) & 0xff;
    }
}
