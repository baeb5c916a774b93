package dev.backstep.replay.memory;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.index.Spaces;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/** A segment's memory accesses. One that is scanned often keeps them, unless they are too many. */
final class Trace {
    /** Stores need no room in the log, so a loop that fills memory can make millions in one segment. */
    private static final int MAX_KEPT = 1 << 20;

    /** Most segments are visited in passing, and what is kept of them only gives the collector work. */
    private static final int SCANS_BEFORE_KEEPING = 3;

    private static final int ACCESS_BYTES = 24;
    /** What one counts for, however little it holds. */
    private static final int OWN_BYTES = 1 << 18;

    private record Batch(Accesses accesses, int space) {}

    private final Program program;
    private final Spaces spaces;
    private final int index;
    private final IntFunction<Segment> segments;
    private final long start;
    private final long end;

    private final List<TimedEvent> events;
    private final long fixedBytes;

    private @Nullable List<Batch> kept;
    private int scans;
    private long accessCount;
    private int space;

    Trace(Program program, Spaces spaces, int index, IntFunction<Segment> segments) {
        this.program = program;
        this.spaces = spaces;
        this.index = index;
        this.segments = segments;
        Segment segment = segments.apply(index);
        start = segment.start();
        end = segment.end();

        events = segment.events();
        fixedBytes = OWN_BYTES + Traces.bytes(events);
    }

    int index() {
        return index;
    }

    long start() {
        return start;
    }

    long end() {
        return end;
    }

    List<TimedEvent> events() {
        return events;
    }

    long bytes() {
        return fixedBytes + (kept == null ? 0 : ACCESS_BYTES * accessCount);
    }

    /** Hands over every access in order, with its space. A batch is valid only during the call. */
    void scan(ObjIntConsumer<Accesses> visitor) {
        if (kept != null) {
            for (Batch batch : kept) {
                visitor.accept(batch.accesses(), batch.space());
            }
            return;
        }
        boolean keeps = ++scans > SCANS_BEFORE_KEEPING && accessCount <= MAX_KEPT;
        List<Batch> batches = new ArrayList<>();
        accessCount = 0;
        Evaluator evaluator = new Evaluator(program, accesses -> {
            accessCount += accesses.count();
            if (keeps && accessCount <= MAX_KEPT) {
                batches.add(new Batch(accesses.copy(), space));
            }
            visitor.accept(accesses, space);
        });
        for (Chunk chunk : segments.apply(index).chunks()) {
            if (chunk.start() < chunk.end()) {
                space = spaces.of(chunk.thread(), chunk.start());
                evaluator.begin(chunk);
                evaluator.runTo(chunk.end());
            }
        }
        kept = keeps && accessCount <= MAX_KEPT ? batches : null;
    }
}
