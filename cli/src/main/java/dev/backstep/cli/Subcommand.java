package dev.backstep.cli;

import java.io.IOException;

/**
 * One subcommand: a class with picocli's {@code @Command} (its {@code header} is the line in the overview, its {@code
 * footer} holds examples) and options, listed in {@link Subcommands}. Any exception that it throws becomes one line on
 * standard error.
 */
public interface Subcommand {
    /** Does the work, and returns the exit code. */
    int run(Console console) throws IOException, InterruptedException;

    /** The exit code for wrong usage, and for any failure that does not name its own. */
    default int failureCode() {
        return ExitCodes.USAGE;
    }

    /** Whether the first word that is no option ends the options, as when a program's arguments follow. */
    default boolean stopsAtFirstOperand() {
        return false;
    }
}
