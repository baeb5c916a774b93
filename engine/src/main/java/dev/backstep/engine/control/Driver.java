package dev.backstep.engine.control;

import dev.backstep.engine.loop.EventLoop;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** Resumes a target and runs the event loop until its stop arrives, with interrupts, pauses and progress. */
final class Driver implements AutoCloseable {
    private static final long PROGRESS_MILLIS = 250;
    private static final long QUIET_MILLIS = 750;

    private final Target target;
    private final EventLoop loop;
    private final EventLoop.Handler handler;
    private final LongConsumer progress;
    private final Queue<StopEvent> events = new ArrayDeque<>();
    private final Queue<Runnable> awaitingPause = new ArrayDeque<>();
    private volatile boolean interrupted;
    private volatile boolean resumed;
    private long nextProgressNanos;

    Driver(Target target, EventLoop loop, LongConsumer progress) {
        this.target = target;
        this.loop = loop;
        this.progress = progress;
        this.handler = loop.register(this::collect);
        target.reportTo(handler);
    }

    /** Marks the start of what the user sees as one move. */
    void begin() {
        interrupted = false;
        nextProgressNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(QUIET_MILLIS);
    }

    /** An {@code Interrupted} event is the user's only if {@link #isInterrupted}; otherwise it was a pause. */
    StopEvent await(Move move) {
        target.resume(move);
        resumed = true;
        try {
            if (interrupted) {
                target.interrupt();
            }
            while (events.isEmpty()) {
                loop.runOnce(PROGRESS_MILLIS);
                if (System.nanoTime() - nextProgressNanos > 0) {
                    nextProgressNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(PROGRESS_MILLIS);
                    progress.accept(target.progress());
                }
            }
        } finally {
            resumed = false;
        }
        return events.remove();
    }

    void interrupt() {
        interrupted = true;
        if (resumed) {
            target.interrupt();
        } else {
            target.interruptReading();
        }
    }

    boolean isInterrupted() {
        return interrupted;
    }

    void whilePaused(Runnable task) {
        if (resumed) {
            awaitingPause.add(task);
            target.interrupt();
        } else {
            task.run();
        }
    }

    boolean hasPausedTasks() {
        return !awaitingPause.isEmpty();
    }

    void runPausedTasks() {
        while (!awaitingPause.isEmpty()) {
            awaitingPause.remove().run();
        }
    }

    private void collect() {
        StopEvent event = target.nextEvent();
        if (event != null) {
            events.add(event);
        }
    }

    @Override
    public void close() {
        handler.close();
    }
}
