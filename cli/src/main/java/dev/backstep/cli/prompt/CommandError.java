package dev.backstep.cli.prompt;

/** Fails a prompt command, with one line for the user. */
public final class CommandError extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public CommandError(String message) {
        super(message);
    }
}
