package dev.backstep.engine.loop;

import dev.backstep.engine.target.ReadyFlag;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs async event handlers and posted tasks on the one thread that calls {@link #runOnce}.
 *
 * <p>The loop never clears a handler's ready flag: its source does, as it hands over an event. So an event cannot be
 * stranded when a handler is woken for one source and takes from another. Ready handlers and the queue of tasks take
 * turns. The loop may be run from inside a task, which is how a move waits for its stop while other tasks go on.
 */
public final class EventLoop {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition work = lock.newCondition();
    private final List<Handler> handlers = new ArrayList<>();
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    /** Whose turn is next: an index into the handlers, or one past them for the tasks. */
    private int turn;

    /** An async event handler. Its callback is run for as long as it is marked. */
    public final class Handler implements ReadyFlag, AutoCloseable {
        private final Runnable callback;
        private volatile boolean ready;

        private Handler(Runnable callback) {
            this.callback = callback;
        }

        @Override
        public void mark() {
            change(() -> ready = true);
        }

        @Override
        public void clear() {
            ready = false;
        }

        @Override
        public void close() {
            change(() -> handlers.remove(this));
        }
    }

    public Handler register(Runnable callback) {
        Handler handler = new Handler(callback);
        change(() -> handlers.add(handler));
        return handler;
    }

    /** Queues a task. Any thread may call it. */
    public void post(Runnable task) {
        change(() -> tasks.add(task));
    }

    /** Runs one handler or task, and says whether there was one within the time. */
    public boolean runOnce(long timeoutMillis) {
        Runnable next;
        lock.lock();
        try {
            long nanos = TimeUnit.MILLISECONDS.toNanos(timeoutMillis);
            for (next = take(); next == null && nanos > 0; next = take()) {
                nanos = work.awaitNanos(nanos);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("the event loop's thread was interrupted", e);
        } finally {
            lock.unlock();
        }
        if (next != null) {
            next.run();
        }
        return next != null;
    }

    private @Nullable Runnable take() {
        int seats = handlers.size() + 1;
        for (int i = 0; i < seats; i++) {
            int seat = (turn + i) % seats;
            if (seat == handlers.size() ? !tasks.isEmpty() : handlers.get(seat).ready) {
                turn = seat + 1;
                return seat == handlers.size() ? tasks.remove() : handlers.get(seat).callback;
            }
        }
        return null;
    }

    private void change(Runnable change) {
        lock.lock();
        try {
            change.run();
            work.signal();
        } finally {
            lock.unlock();
        }
    }
}
