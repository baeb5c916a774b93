package dev.backstep.cli.dap;

import dev.backstep.cli.TerminalText;
import dev.backstep.linux.Descriptor;
import dev.backstep.linux.Launch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Passes a live program's output to the editor. The adapter's own standard streams carry the protocol. */
final class LiveOutput implements AutoCloseable {
    private static final long POLL_MILLIS = 10;

    private final Descriptor.Pipe stdout = Descriptor.pipe();
    private final Descriptor.Pipe stderr = Descriptor.pipe();
    private final ScheduledExecutorService poller = Executors.newSingleThreadScheduledExecutor();
    private final Editor editor;
    private boolean closed;

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the poller is shut down.
    LiveOutput(Editor editor) {
        this.editor = editor;
        poller.scheduleWithFixedDelay(this::show, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    }

    Launch.Program connect(Launch.Program program) {
        return program.redirect(0, Launch.Program.NOTHING)
                .redirect(1, stdout.writeEnd().number())
                .redirect(2, stderr.writeEnd().number());
    }

    /** Shows what has been written so far. */
    synchronized void show() {
        if (!closed) {
            show("stdout", stdout.readEnd().read(0));
            show("stderr", stderr.readEnd().read(0));
        }
    }

    @Override
    public synchronized void close() {
        poller.shutdownNow();
        if (!closed) {
            closed = true;
            stdout.close();
            stderr.close();
        }
    }

    private void show(String category, byte[] bytes) {
        if (bytes.length > 0) {
            editor.output(category, TerminalText.decode(bytes));
        }
    }
}
