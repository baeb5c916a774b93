package dev.backstep.cli.report;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The time that one part of a report may spend searching history, from when this is made. */
final class Deadline {
    private static final Duration ALLOWED = Duration.ofSeconds(20);

    private final long endNanos = System.nanoTime() + ALLOWED.toNanos();

    boolean hasPassed() {
        return System.nanoTime() - endNanos >= 0;
    }

    /** Does some work, and calls {@code interrupt} from another thread if it is still going when time is up. */
    <T> T limit(Runnable interrupt, Supplier<T> work) {
        CompletableFuture<Boolean> late = new CompletableFuture<Boolean>()
                .completeOnTimeout(true, endNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
        CompletableFuture<Void> reaction = late.thenAccept(overdue -> {
            if (overdue) {
                interrupt.run();
            }
        });
        try {
            return work.get();
        } finally {
            late.complete(false);
            reaction.join();
        }
    }
}
