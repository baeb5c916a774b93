package dev.backstep.cli;

/**
 * The documented exit codes. Those from 124 up belong to the subcommands that stand in for a program, and a program
 * that cannot be started brings its own in a {@link dev.backstep.linux.LaunchException}.
 */
public final class ExitCodes {
    public static final int FINE = 0;
    /** The answer is no: a failure was caught, damage or a difference was found, or a batch command failed. */
    public static final int NO = 1;
    /** Wrong usage or unreadable input. */
    public static final int USAGE = 2;

    public static final int TIMED_OUT = 124;
    public static final int BACKSTEP_FAILED = 125;

    /** Plus the number of the signal that killed the program. */
    public static final int SIGNALLED = 128;

    private ExitCodes() {}
}
