package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Segment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A decompressed segment, and its control flow once that has been asked for. */
public final class LoadedSegment {
    private final Code code;
    private final int index;
    private final Segment segment;
    private volatile @Nullable Trace trace;
    private @Nullable Transfers transfers;

    LoadedSegment(Code code, int index, Segment segment) {
        this.code = code;
        this.index = index;
        this.segment = segment;
        int words = code.architecture().registers().wordCount();
        for (Chunk chunk : segment.chunks()) {
            if (chunk.first().length != words || chunk.last().length != words) {
                throw JournalException.damaged("the registers at position " + chunk.start() + " have the wrong size");
            }
        }
    }

    public int index() {
        return index;
    }

    public Segment segment() {
        return segment;
    }

    public List<Chunk> chunks() {
        return segment.chunks();
    }

    public Trace trace() {
        Trace known = trace;
        return known != null ? known : walk();
    }

    public synchronized Transfers transfers() {
        if (transfers == null) {
            transfers = new Transfers(code, segment.start(), segment.chunks());
        }
        return transfers;
    }

    public LogWalker walker(int chunk) {
        return new LogWalker(code, segment.chunks().get(chunk));
    }

    /** The last chunk that starts at or before a position, or -1. Inside the segment, it runs the next instruction. */
    public int chunkAt(long position) {
        return Ordered.countUpTo(segment.chunks(), Chunk::start, position) - 1;
    }

    /** About how much memory it takes with its trace. */
    long footprint() {
        long bytes = 0;
        for (Chunk chunk : segment.chunks()) {
            bytes += 3L * chunk.log().limit() + 2L * Long.BYTES * chunk.first().length;
        }
        return bytes + (1 << 20);
    }

    private synchronized Trace walk() {
        Trace known = trace;
        if (known == null) {
            known = new Trace(code, segment.start(), segment.chunks());
            trace = known;
        }
        return known;
    }
}
