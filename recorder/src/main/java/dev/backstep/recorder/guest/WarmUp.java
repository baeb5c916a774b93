package dev.backstep.recorder.guest;

import java.util.function.IntSupplier;

/**
 * The time spent on getting code ready to run, on storing mapped files, and on extra thread switches. One run may have seconds of it and the next
 * none, so a timeout leaves it out. The tracer's thread counts it, and any thread may read it.
 */
public final class WarmUp {
    private long total;
    private long since;

    public synchronized void begin() {
        since = System.nanoTime();
    }

    public synchronized void end() {
        total = nanos();
        since = 0;
    }

    /** Counts the time that a piece of work takes, unless it is being counted already. */
    public int during(IntSupplier work) {
        if (isCounting()) {
            return work.getAsInt();
        }
        begin();
        try {
            return work.getAsInt();
        } finally {
            end();
        }
    }

    private synchronized boolean isCounting() {
        return since != 0;
    }

    public synchronized void add(long nanos) {
        total += nanos;
    }

    public synchronized long nanos() {
        return since == 0 ? total : total + System.nanoTime() - since;
    }
}
