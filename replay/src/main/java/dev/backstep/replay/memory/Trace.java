package dev.backstep.replay.memory;

import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.eval.Run;
import dev.backstep.replay.index.Spaces;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/** A segment, ready to evaluate. One that is scanned often keeps its memory accesses, unless they are too many. */
public final class Trace {
    /** Stores need no room in the log, so a loop that fills memory can make millions in one segment. */
    private static final int MAX_KEPT = 1 << 20;

    /** Most segments are visited in passing, and what is kept of them only gives the collector work. */
    private static final int SCANS_BEFORE_KEEPING = 3;

    private static final int ACCESS_BYTES = 24;

    private record Batch(Accesses accesses, int space) {}

    private final Program program;
    private final Spaces spaces;
    private final int index;
    private final long start;
    private final long end;
    private final List<Run> runs;
    private final List<TimedEvent> events;
    private final long fixedBytes;

    private @Nullable List<Batch> kept;
    private int scans;
    private long accessCount;
    private int space;

    Trace(Program program, Spaces spaces, int index, Segment segment) {
        this.program = program;
        this.spaces = spaces;
        this.index = index;
        start = segment.start();
        end = segment.end();
        runs = segment.chunks().stream().map(Run::of).toList();
        events = segment.events();
        long bytes = 0;
        for (Run run : runs) {
            bytes += run.logBytes() + 2L * Long.BYTES * run.first().length;
        }
        fixedBytes = bytes + Traces.bytes(events);
    }

    public int index() {
        return index;
    }

    public long start() {
        return start;
    }

    public long end() {
        return end;
    }

    public List<Run> runs() {
        return runs;
    }

    public List<TimedEvent> events() {
        return events;
    }

    /** The chunk that holds the instruction after a position, if this segment does. */
    public @Nullable Run runAfter(long position) {
        int low = 0;
        int high = runs.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (runs.get(middle).end() <= position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low < runs.size() && runs.get(low).start() <= position ? runs.get(low) : null;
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
        for (Run run : runs) {
            if (run.start() < run.end()) {
                space = spaces.of(run.thread(), run.start());
                evaluator.begin(run);
                evaluator.runTo(run.end());
            }
        }
        kept = keeps && accessCount <= MAX_KEPT ? batches : null;
    }
}
