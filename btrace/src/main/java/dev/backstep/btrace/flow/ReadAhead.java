package dev.backstep.btrace.flow;

import dev.backstep.engine.target.Direction;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;

/**
 * Works out something about each segment, on every core, ahead of one thread that asks for them in order. It reads
 * further ahead the longer that thread goes on, so a short move costs nothing extra.
 */
public final class ReadAhead<T> implements AutoCloseable {
    static final int WORKERS = Math.min(8, Runtime.getRuntime().availableProcessors());
    private static final ExecutorService POOL = Executors.newFixedThreadPool(WORKERS, task -> {
        Thread thread = new Thread(task, "read-ahead");
        thread.setDaemon(true);
        return thread;
    });

    private final int segmentCount;
    private final int step;
    private final IntFunction<T> work;
    private final Map<Integer, CompletableFuture<T>> started = new HashMap<>();
    private int asked;

    public ReadAhead(int segmentCount, Direction direction, IntFunction<T> work) {
        this.segmentCount = segmentCount;
        this.step = direction == Direction.FORWARD ? 1 : -1;
        this.work = work;
    }

    /** A segment's result. A failure of the work is thrown here, and only if its segment is asked for. */
    public T get(int segment) {
        // Results for segments that were passed over would pile up.
        started.keySet().removeIf(earlier -> (earlier - segment) * step < 0);
        int reach = Math.min(asked++ - 1, 2 * WORKERS);
        for (int i = 1; i <= reach; i++) {
            int next = segment + i * step;
            if (next >= 0 && next < segmentCount && !started.containsKey(next)) {
                started.put(next, CompletableFuture.supplyAsync(() -> work.apply(next), POOL));
            }
        }
        CompletableFuture<T> result = started.remove(segment);
        try {
            return result == null ? work.apply(segment) : result.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    /** Cancels the work that has not begun. What has, runs to its end unobserved. */
    @Override
    public void close() {
        started.values().forEach(result -> result.cancel(false));
        started.clear();
    }
}
