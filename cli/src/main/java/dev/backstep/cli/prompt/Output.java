package dev.backstep.cli.prompt;

import dev.backstep.cli.Console;
import java.util.concurrent.TimeUnit;

/** A session's two streams, kept in order, with a line of progress that makes way for both. Any thread may print. */
final class Output {
    private static final long FLUSH_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
    private static final String ERASE_LINE = "\r\033[K";

    private final Console console;
    private long flushedNanos = System.nanoTime();
    private boolean eager;
    private boolean showsStatus;
    private volatile boolean closed;

    Output(Console console) {
        this.console = console;
    }

    /** For when a person reads along, or a live program writes to the same place. */
    synchronized void flushAlways() {
        eager = true;
    }

    synchronized void print(String text) {
        eraseStatus();
        console.out().print(text);
        if (eager || System.nanoTime() - flushedNanos > FLUSH_NANOS) {
            flush();
        }
    }

    synchronized void warn(String text) {
        flush();
        console.err().print(text);
        console.err().flush();
    }

    synchronized void status(String text) {
        console.out().print(ERASE_LINE + text);
        console.out().flush();
        showsStatus = true;
    }

    synchronized void flush() {
        eraseStatus();
        closed = console.out().checkError();
        flushedNanos = System.nanoTime();
    }

    boolean isClosed() {
        return closed;
    }

    private void eraseStatus() {
        if (showsStatus) {
            console.out().print(ERASE_LINE);
            showsStatus = false;
        }
    }
}
