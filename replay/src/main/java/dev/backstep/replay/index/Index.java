package dev.backstep.replay.index;

import dev.backstep.journal.Journal;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.support.BoundedCache;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The footprints of a journal's segments, and of groups of {@link #GROUP} segments. Any number of threads may ask, and
 * each builds the footprint that it finds missing.
 */
public final class Index implements AutoCloseable {
    public static final int GROUP = 32;

    private static final long MEMORY_BYTES = Math.min(Runtime.getRuntime().maxMemory() / 10, 128L << 20);

    private final Program program;
    private final Journal journal;
    private final Spaces spaces;
    private final IndexCache cache;
    private final int segments;

    private final BoundedCache<Integer, Footprint> ofSegments = new BoundedCache<>(MEMORY_BYTES / 4, Footprint::bytes);
    private final BoundedCache<Integer, Footprint> ofGroups = new BoundedCache<>(MEMORY_BYTES, Footprint::bytes);
    /** Keep two threads from building the same footprint. */
    private final Object[] locks = new Object[64];

    private @Nullable IndexFile file;
    private boolean opened;

    public Index(Program program, Spaces spaces, IndexCache cache) {
        this.program = program;
        this.journal = program.journal();
        this.spaces = spaces;
        this.cache = cache;
        segments = journal.segmentCount();
        Arrays.setAll(locks, unused -> new Object());
    }

    /** Whether a segment's footprint can be had without evaluating it. */
    public boolean has(int segment) {
        IndexFile stored = file();
        return (stored != null && stored.has(segment)) || ofSegments.get(segment) != null;
    }

    public Footprint segment(int segment) {
        Footprint footprint;
        synchronized (locks[segment % locks.length]) {
            footprint = load(ofSegments, segment, segment);
            if (footprint != null) {
                return footprint;
            }
            footprint = journal.borrowSegment(segment, read -> FootprintBuilder.of(program, spaces, read));
            store(ofSegments, segment, segment, footprint);
        }
        group(segment / GROUP);
        return footprint;
    }

    /** A group's footprint, if all of its segments are indexed. */
    public @Nullable Footprint group(int group) {
        Footprint known = load(ofGroups, group, segments + group);
        return known != null ? known : merge(group);
    }

    /** The last segment of a group. */
    public int lastOf(int group) {
        return Math.min(segments, (group + 1) * GROUP) - 1;
    }

    private @Nullable Footprint merge(int group) {
        for (int segment = group * GROUP; segment <= lastOf(group); segment++) {
            if (!has(segment)) {
                return null;
            }
        }
        FootprintBuilder builder = FootprintBuilder.forGroup();
        for (int segment = group * GROUP; segment <= lastOf(group); segment++) {
            Footprint part = load(ofSegments, segment, segment);
            if (part == null) {
                return null;
            }
            builder.add(part);
        }
        Footprint merged = builder.build();
        store(ofGroups, group, segments + group, merged);
        return merged;
    }

    private @Nullable Footprint load(BoundedCache<Integer, Footprint> memory, int key, int slot) {
        Footprint known = memory.get(key);
        IndexFile stored = file();
        ByteBuffer bytes = known == null && stored != null ? stored.read(slot) : null;
        if (bytes != null) {
            known = Footprint.decode(bytes);
            memory.put(key, known);
        }
        return known;
    }

    private void store(BoundedCache<Integer, Footprint> memory, int key, int slot, Footprint footprint) {
        memory.put(key, footprint);
        IndexFile stored = file();
        if (stored != null) {
            stored.write(slot, footprint.encode().array());
        }
    }

    /** A short journal is indexed in no time, and leaves no file behind. */
    private synchronized @Nullable IndexFile file() {
        if (!opened && segments > GROUP) {
            file = cache.open(journal.fingerprint(), segments + segments / GROUP + 1);
        }
        opened = true;
        return file;
    }

    @Override
    public synchronized void close() {
        opened = true;
        if (file != null) {
            file.close();
        }
    }
}
