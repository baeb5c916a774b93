package dev.backstep.btrace.history;

import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.List;

/** One thread's instructions. Each is numbered by the position just before it, so other threads leave holes. */
public final class ThreadInstructions {
    /** Is shown one execution of an instruction. */
    public interface Visitor {
        void visit(long position, CodeBlock block, int index);
    }

    /** A position, and how many of the thread's instructions were passed to get there. */
    public record Reached(long position, long passed) {}

    private final History history;
    private final int thread;
    private final List<Integer> segments;

    public ThreadInstructions(History history, int thread) {
        this.history = history;
        this.thread = thread;
        segments = history.segmentsOf(thread);
    }

    /** Passes over up to {@code count} instructions, backwards if that is negative. */
    public Reached skip(long from, long count) {
        boolean forward = count > 0;
        long wanted = Math.abs(count);
        long left = wanted;
        long reached = from;
        int step = forward ? 1 : -1;
        for (int i = forward ? firstSegment(from) : lastSegment(from);
                left > 0 && i >= 0 && i < segments.size();
                i += step) {
            List<Chunk> chunks = history.segment(segments.get(i)).chunks();
            for (int j = forward ? 0 : chunks.size() - 1; left > 0 && j >= 0 && j < chunks.size(); j += step) {
                Chunk chunk = chunks.get(j);
                long low = forward ? Math.max(from, chunk.start()) : chunk.start();
                long high = forward ? chunk.end() : Math.min(from, chunk.end());
                if (chunk.thread() == thread && low < high) {
                    long taken = Math.min(left, high - low);
                    reached = forward ? low + taken : high - taken;
                    left -= taken;
                }
            }
        }
        return new Reached(reached, wanted - left);
    }

    /** Visits the instructions numbered from {@code from} up to but not including {@code to}. */
    public void forEach(long from, long to, Visitor visitor) {
        for (int i = firstSegment(from); i <= lastSegment(to - 1); i++) {
            LoadedSegment segment = history.segment(segments.get(i));
            for (Chunk chunk : segment.chunks()) {
                long high = Math.min(to, chunk.end());
                long position = Math.max(from, chunk.start());
                if (chunk.thread() == thread && position < high) {
                    Trace trace = segment.trace();
                    for (int run = trace.runAt(position); position < high; run++) {
                        for (long end = Math.min(high, trace.position(run + 1)); position < end; position++) {
                            visitor.visit(position, trace.block(run), (int) (position - trace.position(run)));
                        }
                    }
                }
            }
        }
    }

    /** The places where the thread ran instructions that the journal lacks, in order. */
    public List<TimedEvent> gaps() {
        Journal journal = history.journal();
        return journal.stateEvents().stream()
                .filter(timed -> timed.event() instanceof Event.Gap gap
                        && gap.thread() == thread
                        && timed.position() >= journal.start())
                .toList();
    }

    private int firstSegment(long position) {
        return Ordered.countUpTo(segments, index -> index, history.journal().segmentAt(position) - 1L);
    }

    private int lastSegment(long position) {
        return Ordered.countUpTo(segments, index -> index, history.journal().segmentAt(position)) - 1;
    }
}
