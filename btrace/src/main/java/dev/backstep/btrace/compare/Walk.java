package dev.backstep.btrace.compare;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.engine.target.Direction;
import java.util.Iterator;
import java.util.Objects;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** The landmarks that one thread passes, in order, with immediate repeats left out. */
final class Walk implements AutoCloseable {
    private final History history;
    private final Survey survey;
    private final int thread;
    private final int process;
    private final Iterator<Integer> segments;
    private final ReadAhead<LoadedSegment> traces;
    private Int2ObjectHashMap<@Nullable Landmark[]> blocks = new Int2ObjectHashMap<>();
    private @Nullable LoadedSegment segment;
    private @Nullable Trace trace;
    private int chunk;
    private int nextRun;
    private int endRun;

    private @Nullable Landmark[] marks = new Landmark[0];
    private long runPosition;
    private int index;
    private int length;

    private @Nullable Landmark current;
    private long position = -1;
    private long previous = -1;

    Walk(History history, Survey survey, int thread) {
        this.history = history;
        this.survey = survey;
        this.thread = thread;
        this.process = history.timeline().processOf(thread);
        this.segments = history.segmentsOf(thread).iterator();
        this.traces = history.traces(Direction.FORWARD);
    }

    /** Moves on, and gives null once the thread has no more. */
    @Nullable
    Landmark next() {
        do {
            while (index < length) {
                Landmark mark = marks[index++];
                if (mark != null) {
                    previous = position;
                    position = runPosition + index - 1;
                    if (mark != current) {
                        current = mark;
                        return mark;
                    }
                }
            }
        } while (enterRun());
        current = null;
        previous = position;
        position = Math.min(
                history.timeline().thread(thread).ended(), history.journal().end());
        return null;
    }

    long position() {
        return position;
    }

    Parting.Side side() {
        return new Parting.Side(thread, position, current == null, previous);
    }

    @Override
    public void close() {
        traces.close();
    }

    private boolean enterRun() {
        while (nextRun == endRun) {
            if (!enterChunk()) {
                return false;
            }
        }
        Trace runs = Objects.requireNonNull(trace);
        int run = nextRun++;
        runPosition = runs.position(run);
        @Nullable Landmark[] known = blocks.get(runs.blockId(run));
        if (known == null) {
            known = survey.survey(runs.block(run), process, runPosition);
            blocks.put(runs.blockId(run), known);
        }
        marks = known;
        index = 0;
        length = Math.min(known.length, runs.length(run));
        return true;
    }

    private boolean enterChunk() {
        chunk++;
        while (segment == null || chunk >= segment.chunks().size()) {
            if (!segments.hasNext()) {
                return false;
            }
            segment = traces.get(segments.next());
            chunk = 0;
        }
        if (segment.chunks().get(chunk).thread() == thread) {
            trace = segment.trace();
            nextRun = trace.firstRun(chunk);
            endRun = trace.firstRun(chunk + 1);
            blocks = survey.blocksOf(process, segment.chunks().get(chunk).start());
        }
        return true;
    }
}
