package dev.backstep.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Map;

/**
 * A subcommand's streams and environment. Subcommands use these and not {@link System}'s, so that tests can run them in
 * one JVM.
 *
 * @param out UTF-8 and buffered: it is flushed when the subcommand ends, so flush it before waiting for anything. After
 *     a reader has gone away, {@link PrintStream#checkError} is true.
 * @param standard whether these are the process's own descriptors 0, 1 and 2
 */
public record Console(
        InputStream in, PrintStream out, PrintStream err, Map<String, String> environment, boolean standard) {
    private static final int BUFFER_BYTES = 1 << 16;

    static Console ofProcess() {
        return new Console(
                System.in,
                new PrintStream(
                        new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), BUFFER_BYTES), false, UTF_8),
                new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
                System.getenv(),
                true);
    }

    /** Says one line of our own on standard error, after any output so far. */
    public void say(String message) {
        out.flush();
        err.println("backstep: " + TerminalText.line(message));
    }
}
