package dev.backstep.btrace.flow;

import dev.backstep.journal.Journal;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The segments used most lately. Threads load different segments at once, and wait for each other over the same one. */
final class SegmentCache {
    /**
     * Room for what is read ahead, and little more. Loading a segment again takes a few milliseconds, while the
     * collector's copying of a large cache shows as a pause.
     */
    private static final long MAX_BYTES = (16L << 20) * (ReadAhead.WORKERS + 1);

    private static final int MIN_SEGMENTS = 3;

    private static final class Slot {
        volatile @Nullable LoadedSegment loaded;
        long bytes;
    }

    private final long limitBytes = Math.min(MAX_BYTES, Runtime.getRuntime().maxMemory() / 6);
    private final Journal journal;
    private final Code code;
    private final Map<Integer, Slot> slots = new LinkedHashMap<>(16, 0.75f, true);
    private volatile @Nullable LoadedSegment latest;

    SegmentCache(Journal journal, Code code) {
        this.journal = journal;
        this.code = code;
    }

    LoadedSegment get(int index) {
        LoadedSegment loaded = latest;
        if (loaded != null && loaded.index() == index) {
            return loaded;
        }
        Slot slot = slot(index);
        synchronized (slot) {
            loaded = slot.loaded;
            if (loaded == null) {
                loaded = new LoadedSegment(code, index, journal.segment(index));
                slot.loaded = loaded;
                weigh(slot, loaded.footprint());
            }
        }
        latest = loaded;
        return loaded;
    }

    /** Leaves the cache as it is. Keeping what a long pass goes through would only burden the garbage collector. */
    LoadedSegment glance(int index) {
        LoadedSegment loaded = peek(index);
        return loaded != null ? loaded : new LoadedSegment(code, index, journal.segment(index));
    }

    void keep(LoadedSegment loaded) {
        Slot slot = slot(loaded.index());
        if (slot.loaded == null) {
            slot.loaded = loaded;
            weigh(slot, loaded.footprint());
        }
    }

    /** If a segment lies apart from all that are held, drops them and says so. */
    synchronized boolean jumpTo(int index) {
        boolean apart = !slots.containsKey(index) && !slots.containsKey(index - 1) && !slots.containsKey(index + 1);
        if (apart) {
            slots.clear();
            latest = null;
        }
        return apart;
    }

    synchronized @Nullable LoadedSegment peek(int index) {
        Slot slot = slots.get(index);
        return slot == null ? null : slot.loaded;
    }

    private synchronized Slot slot(int index) {
        return slots.computeIfAbsent(index, unused -> new Slot());
    }

    private synchronized void weigh(Slot slot, long bytes) {
        slot.bytes = bytes;
        long total = 0;
        for (Slot each : slots.values()) {
            total += each.bytes;
        }
        for (Iterator<Slot> oldest = slots.values().iterator(); total > limitBytes && slots.size() > MIN_SEGMENTS; ) {
            total -= oldest.next().bytes;
            oldest.remove();
        }
    }
}
