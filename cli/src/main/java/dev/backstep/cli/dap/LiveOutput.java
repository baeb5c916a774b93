package dev.backstep.cli.dap;

import dev.backstep.cli.TerminalText;
import dev.backstep.linux.Launch;
import dev.backstep.linux.OutputPipe;
import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Passes a live program's output to the editor. The adapter's own standard streams carry the protocol. */
final class LiveOutput implements AutoCloseable {
    private static final long POLL_MILLIS = 10;

    private final OutputPipe stdout = new OutputPipe();
    private final OutputPipe stderr = new OutputPipe();
    private final ScheduledExecutorService poller = Executors.newSingleThreadScheduledExecutor();
    private final Editor editor;

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the poller is shut down.
    LiveOutput(Editor editor) throws IOException {
        this.editor = editor;
        poller.scheduleWithFixedDelay(this::show, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    }

    Launch.Program connect(Launch.Program program) {
        return program.redirect(0, Launch.Program.NOTHING)
                .redirect(1, stdout.writeEnd())
                .redirect(2, stderr.writeEnd());
    }

    /** Shows what has been written so far. */
    synchronized void show() {
        show("stdout", stdout.drain());
        show("stderr", stderr.drain());
    }

    @Override
    public synchronized void close() {
        poller.shutdownNow();
        stdout.close();
        stderr.close();
    }

    private void show(String category, byte[] bytes) {
        if (bytes.length > 0) {
            editor.output(category, TerminalText.decode(bytes));
        }
    }
}
