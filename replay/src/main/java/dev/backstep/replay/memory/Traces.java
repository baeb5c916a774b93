package dev.backstep.replay.memory;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.index.Spaces;
import dev.backstep.replay.support.BoundedCache;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The segments that were used last. One thread at a time asks. */
public final class Traces {
    private static final long TRACE_BYTES = 48L << 20;
    private static final long LATE_BYTES = 16L << 20;

    private final Program program;
    private final Journal journal;
    private final Spaces spaces;
    private final IntFunction<Segment> segments;
    private final BoundedCache<Integer, Trace> traces = new BoundedCache<>(TRACE_BYTES, Trace::bytes);
    private final BoundedCache<Integer, List<TimedEvent>> late = new BoundedCache<>(LATE_BYTES, Traces::bytes);
    /** The segments with a write that may have happened before their start. */
    private int @Nullable [] reachingBack;

    public Traces(Program program, Spaces spaces, IntFunction<Segment> segments) {
        this.program = program;
        this.journal = program.journal();
        this.spaces = spaces;
        this.segments = segments;
    }

    Trace get(int index) {
        Trace trace = traces.get(index);
        if (trace == null) {
            trace = new Trace(program, spaces, index, segments);
            traces.put(index, trace);
        }
        return trace;
    }

    void clear() {
        traces.clear();
    }

    /** Hands over a segment's accesses in order, each batch with its space, and valid only during the call. */
    void scan(Trace trace, ObjIntConsumer<Accesses> visitor) {
        trace.scan(visitor);
        traces.put(trace.index(), trace);
    }

    /** The writes of blocked calls that may have happened at some time during a segment, wherever they are stored. */
    List<TimedEvent> lateWrites(Trace trace) {
        if (reachingBack == null) {
            reachingBack = IntStream.range(0, journal.segmentCount())
                    .filter(i -> journal.summary(i).earliestSince()
                            < journal.summary(i).start())
                    .toArray();
        }
        List<TimedEvent> writes = lateAmong(trace.events(), trace.end());
        for (int index : reachingBack) {
            if (index > trace.index() && journal.summary(index).earliestSince() < trace.end()) {
                List<TimedEvent> stored = late.get(index);
                if (stored == null) {
                    stored = lateAmong(journal.events(index), Long.MAX_VALUE);
                    late.put(index, stored);
                }
                writes.addAll(lateAmong(stored, trace.end()));
            }
        }
        return writes;
    }

    private static List<TimedEvent> lateAmong(List<TimedEvent> events, long before) {
        List<TimedEvent> writes = new ArrayList<>();
        for (TimedEvent timed : events) {
            if (timed.event() instanceof Event.MemoryWritten written
                    && written.since() < Math.min(before, timed.position())) {
                writes.add(timed);
            }
        }
        return writes;
    }

    /** Roughly how much of the heap events take. */
    static long bytes(List<TimedEvent> events) {
        long bytes = 128;
        for (TimedEvent timed : events) {
            bytes += 128 + (timed.event() instanceof Event.MemoryWritten written ? written.bytes().length : 0);
            bytes += timed.event() instanceof Event.Output output ? output.bytes().length : 0;
        }
        return bytes;
    }
}
