package dev.backstep.recorder.translate;

import dev.backstep.linux.Libc;
import dev.backstep.linux.SharedMemory;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.guest.AddressSpace;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.guest.WarmUp;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.log.LogBuffers;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Iterator;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The recorder's memory in one address space, and which code areas that space maps. */
final class Residence {
    private static final int PAGE_BYTES = 4096;

    private static final int BASE_STEP = 0x1000_0000;

    private static final int READ_WRITE = 3;
    private static final int PRIVATE_ANONYMOUS_UNRESERVED = 0x2 | 0x20 | 0x4000;
    private static final int SHM_REMAP = 040000;
    private static final int SHM_EXEC = 0100000;
    private static final int MADV_DONTDUMP = 16;
    private static final int MADV_POPULATE_WRITE = 23;
    private static final int EACCES = 13;

    private final AddressSpace space;
    private final LogBuffers logs;

    /** The log buffers whose guards are up. A spare one gets its guard when it is first used. */
    private final BitSet guarded = new BitSet();
    /** Stands for the program run, which fork hands down. Code that may change is shared within one. */
    private final Object lineage;

    private final TreeMap<Long, Area> mapped = new TreeMap<>();
    private @Nullable CodeCache cache;
    private int generation;
    private boolean hasStaleGuesses;
    private boolean isRefused;

    Residence(AddressSpace space, LogBuffers logs, @Nullable Residence parent) {
        this.logs = logs;
        this.space = space;
        lineage = parent == null ? new Object() : parent.lineage;
        if (parent != null) {
            mapped.putAll(parent.mapped);
            guarded.or(parent.guarded);
            cache = parent.cache;
            generation = parent.generation;
            hasStaleGuesses = parent.hasStaleGuesses;
        }
        space.mappings().listen(this::changed);
    }

    /** The space's cache, which is first mapped into it if need be, with the open chunk's guard; or null if that cannot be done. */
    @Nullable
    CodeCache cache(Tracer tracer, GuestThread thread, ChunkLog log, Function<Layout, CodeCache> caches) {
        for (int base = Layout.highestBase(logs, BASE_STEP); cache == null && !isRefused; base -= BASE_STEP) {
            Layout layout = new Layout(base);
            if (base == 0) {
                isRefused = true;
            } else if (reserve(tracer, thread, layout)) {
                cache = caches.apply(layout);
                generation = cache.generation();
                isRefused = !fill(tracer, thread, cache);
            }
        }
        if (cache != null && (isRefused || !admit(tracer, thread, cache.layout, log))) {
            leave(tracer, thread);
            isRefused = true;
        }
        return cache;
    }

    boolean isGuarded(int buffer) {
        return guarded.get(buffer);
    }

    boolean overlaps(long start, long length) {
        return cache != null
                && Long.compareUnsigned(start, cache.layout.base() + cache.layout.bytes(logs)) < 0
                && Long.compareUnsigned(length, Math.max(0, cache.layout.base() - start)) > 0;
    }

    /** Takes the recorder's memory out of the space. */
    void leave(Tracer tracer, GuestThread thread) {
        if (cache != null) {
            tracer.inject(thread, Libc.MUNMAP, cache.layout.base(), cache.layout.bytes(logs));
            cache = null;
            guarded.clear();
            mapped.clear();
            hasStaleGuesses = false;
        }
    }

    /** Brings the space's private tables up to date, and returns the area at an address, or null if none is executable. */
    @Nullable
    Area prepare(CodeCache current, long address, WarmUp warmUp) {
        if (generation != current.generation()) {
            generation = current.generation();
            mapped.values().forEach(area -> mark(current, area, false));
            mapped.clear();
            hasStaleGuesses = true;
        }
        if (hasStaleGuesses) {
            space.memory().write(current.layout.guesses(), new byte[Layout.GUESS_BYTES]);
            hasStaleGuesses = false;
        }
        Area known = areaAt(address);
        if (known != null) {
            return known;
        }
        Area.Key key = keyAt(address);
        if (key == null) {
            return null;
        }
        warmUp.begin();
        Area area = current.area(key);
        warmUp.end();
        changed(key.start(), key.end());
        mapped.put(key.start(), area);
        mark(current, area, true);
        return hasStaleGuesses ? prepare(current, address, warmUp) : area;
    }

    /** The area at an address, if the space has run code in it. */
    @Nullable
    Area areaAt(long address) {
        var below = mapped.floorEntry(address);
        return below != null && below.getValue().contains(address) ? below.getValue() : null;
    }

    private void changed(long start, long end) {
        isRefused &= start > Integer.MAX_VALUE;
        if (cache == null || start < 0) {
            return;
        }
        Long first = mapped.floorKey(start);
        Iterator<Area> areas = mapped.subMap(first == null ? start : first, end < 0 ? Long.MAX_VALUE : end)
                .values()
                .iterator();
        while (areas.hasNext()) {
            Area area = areas.next();
            if (!area.key.equals(keyAt(area.key.start()))) {
                areas.remove();
                mark(cache, area, false);
                hasStaleGuesses = true;
            }
        }
    }

    private Area.@Nullable Key keyAt(long address) {
        Region region = address < 0 ? null : space.mappings().regionAt(address);
        if (region == null || !region.isExecutable()) {
            return null;
        }
        ByteBuffer file = region.content();
        if (file != null && !region.everWritable()) {
            return new Area.Key(file, region.name(), region.start(), region.end(), region.offset());
        }
        long page = address & -PAGE_BYTES;
        return new Area.Key(lineage, "", page, page + PAGE_BYTES, 0);
    }

    private void mark(CodeCache current, Area area, boolean isMapped) {
        space.memory().write(current.layout.mappedAreas() + (long) area.id, new byte[] {(byte) (isMapped ? 1 : 0)});
    }

    /** The address is only a hint, which the kernel follows if the whole range is free. */
    private boolean reserve(Tracer tracer, GuestThread thread, Layout layout) {
        long bytes = layout.bytes(logs);
        long address =
                tracer.inject(thread, Libc.MMAP, layout.base(), bytes, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, -1, 0);
        if (address != layout.base() && !Libc.failed(address)) {
            tracer.inject(thread, Libc.MUNMAP, address, bytes);
        }
        return address == layout.base();
    }

    private boolean fill(Tracer tracer, GuestThread thread, CodeCache cache) {
        Layout layout = cache.layout;
        boolean done = attach(tracer, thread, logs.memory(), layout.logs(), SHM_REMAP)
                && attach(tracer, thread, cache.memory, layout.cache(), SHM_REMAP | SHM_EXEC);
        tracer.inject(thread, Libc.MADVISE, layout.base(), layout.bytes(logs), MADV_DONTDUMP);
        for (int buffer = 0; done && !LogBuffers.isSpare(buffer); buffer++) {
            done = guard(tracer, thread, layout, buffer);
        }
        return done;
    }

    /** Gets the open chunk's buffer ready, if it is a spare one that this space has not used yet. */
    private boolean admit(Tracer tracer, GuestThread thread, Layout layout, ChunkLog log) {
        if (guarded.get(log.buffer())) {
            return true;
        }
        // One call is cheaper than a fault on each page. A kernel that lacks it does the faults.
        int from = log.start() & -PAGE_BYTES;
        tracer.inject(thread, Libc.MADVISE, layout.logs() + from, log.guard() - from, MADV_POPULATE_WRITE);
        return guard(tracer, thread, layout, log.buffer());
    }

    private boolean guard(Tracer tracer, GuestThread thread, Layout layout, int buffer) {
        int guard = layout.logs() + LogBuffers.guardOf(buffer);
        guarded.set(buffer, tracer.inject(thread, Libc.MPROTECT, guard, LogBuffers.GUARD_BYTES, 0) == 0);
        return guarded.get(buffer);
    }

    private static boolean attach(Tracer tracer, GuestThread thread, SharedMemory memory, int address, int flags) {
        long result = tracer.inject(thread, Libc.SHMAT, memory.id(), address, flags);
        if (result == -EACCES) {
            memory.giveTo(ThreadStatus.effectiveUser(thread.tid));
            result = tracer.inject(thread, Libc.SHMAT, memory.id(), address, flags);
        }
        return result == address;
    }
}
