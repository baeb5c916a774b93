package dev.backstep.cli;

/** Ends a subcommand with one line for the user and an exit code. */
public final class CommandFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int exitCode;

    /** Wrong usage or unreadable input. */
    public CommandFailure(String message) {
        this(ExitCodes.USAGE, message);
    }

    public CommandFailure(int exitCode, String message) {
        super(message);
        this.exitCode = exitCode;
    }

    public int exitCode() {
        return exitCode;
    }
}
