package dev.backstep.journal.write;

import dev.backstep.journal.Retention;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/**
 * Entries held uncompressed in memory. History that the retention no longer needs is dropped here, and so costs no
 * compression; past the memory limit, the oldest goes on to disk.
 */
final class Window implements Outlet {
    private static final long DEFERRED_BYTES = 512L << 20;
    private static final long PROMPT_BYTES = 64L << 20;

    private final long limitBytes;
    private final long lastInstructions;
    private final Pipeline pipeline;
    private final Deque<Entry> catalogue = new ArrayDeque<>();
    private final Deque<Parcel> history = new ArrayDeque<>();
    /** The live threads' registers just before the oldest parcel held. */
    private final Map<Integer, long[]> registers = new HashMap<>();

    private boolean dropped;
    private long heldBytes;

    Window(Retention retention, Pipeline pipeline) {
        this.lastInstructions = retention.lastInstructions();
        this.pipeline = pipeline;
        limitBytes = Math.min(
                retention.deferred() ? DEFERRED_BYTES : PROMPT_BYTES,
                Runtime.getRuntime().maxMemory() / 6 * 5);
    }

    @Override
    public void catalogue(Entry entry) {
        catalogue.add(entry);
        heldBytes += entry.footprint();
        spillDownTo(limitBytes);
    }

    @Override
    public void history(Parcel parcel) {
        history.add(parcel);
        for (Entry entry : parcel.entries()) {
            heldBytes += entry.footprint();
        }
        while (lastInstructions > 0 && parcel.end() - history.getFirst().end() >= lastInstructions) {
            takeOldest().entries().forEach(Entry::release);
            dropped = true;
        }
        spillDownTo(limitBytes);
    }

    void spillAll() {
        spillDownTo(-1);
    }

    void abandon() {
        while (!catalogue.isEmpty()) {
            catalogue.remove().release();
        }
        while (!history.isEmpty()) {
            takeOldest().entries().forEach(Entry::release);
        }
    }

    private void spillDownTo(long bytes) {
        // A parcel may rely on any catalogue entry before it, so the whole catalogue goes first.
        while (heldBytes > bytes && !(catalogue.isEmpty() && history.isEmpty())) {
            if (!catalogue.isEmpty()) {
                heldBytes -= catalogue.getFirst().footprint();
                pipeline.catalogue(catalogue.remove());
            } else {
                if (dropped) {
                    pipeline.restart(Map.copyOf(registers));
                    dropped = false;
                }
                pipeline.history(takeOldest());
            }
        }
    }

    private Parcel takeOldest() {
        Parcel oldest = history.remove();
        for (Entry entry : oldest.entries()) {
            heldBytes -= entry.footprint();
        }
        if (oldest instanceof Parcel.Sealed sealed) {
            sealed.threads().applyTo(registers);
        }
        return oldest;
    }
}
