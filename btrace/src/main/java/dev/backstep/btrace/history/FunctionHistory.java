package dev.backstep.btrace.history;

import dev.backstep.btrace.calls.CallStacks;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.btrace.flow.ReadAhead;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's stretches, numbered from 1 and joined across the times when other threads ran. They are never all held:
 * only the count at the start of each segment is, as far as has been asked for.
 */
public final class FunctionHistory {
    /** Is shown one stretch. */
    public interface Visitor {
        void visit(long number, Stretch stretch);
    }

    /** How many stretches began before one of the thread's segments, and the last of them as far as it had got. */
    private record Mark(long begun, @Nullable Stretch open) {}

    private final History history;
    private final CallStacks stacks;
    private final FunctionNames names;
    private final int thread;
    private final LongConsumer progress;
    private final List<Integer> segments;
    private final List<Mark> marks = new ArrayList<>(List.of(new Mark(0, null)));

    /** {@code progress} hears of each segment's position, and may throw to give up. */
    public FunctionHistory(History history, CallStacks stacks, FunctionNames names, int thread, LongConsumer progress) {
        this.history = history;
        this.stacks = stacks;
        this.names = names;
        this.thread = thread;
        this.progress = progress;
        segments = history.segmentsOf(thread);
    }

    /** The number of stretches, or {@code atMost} if there are more. */
    public long count(long atMost) {
        extend(segments.size(), atMost);
        return Math.min(atMost, lastMark().begun());
    }

    /** The number of stretches that began before a position. */
    public long countBefore(long position) {
        int index = Ordered.countUpTo(
                        segments, segment -> history.journal().summary(segment).start(), position - 1)
                - 1;
        if (index < 0) {
            return 0;
        }
        extend(index, Long.MAX_VALUE);
        long[] count = {0};
        Visitor counter = (number, stretch) -> count[0] = stretch.start() < position ? number : count[0];
        finish(walk(index, counter), counter);
        return count[0];
    }

    /** Visits the stretches numbered from {@code from} up to but not including {@code to}. */
    public void forEach(long from, long to, Visitor visitor) {
        count(from);
        Visitor inRange = (number, stretch) -> {
            if (number >= from && number < to) {
                visitor.visit(number, stretch);
            }
        };
        int index = Math.max(0, Ordered.countUpTo(marks, Mark::begun, from - 1) - 1);
        Mark mark = marks.get(index);
        for (; index < segments.size() && mark.begun() < to; index++) {
            mark = walk(index, inRange);
        }
        finish(mark, inRange);
    }

    /** Goes on until there is the mark of one of the thread's segments, or enough stretches have begun. */
    private void extend(int index, long enough) {
        try (ReadAhead<LoadedSegment> ahead = history.transfers()) {
            while (marks.size() <= index && lastMark().begun() < enough) {
                walk(marks.size() - 1, ahead.get(segments.get(marks.size() - 1)), (number, stretch) -> {});
            }
        }
    }

    private static void finish(Mark mark, Visitor visitor) {
        if (mark.open() != null) {
            visitor.visit(mark.begun(), mark.open());
        }
    }

    private Mark lastMark() {
        return marks.get(marks.size() - 1);
    }

    private Mark walk(int index, Visitor visitor) {
        return walk(index, history.segment(segments.get(index)), visitor);
    }

    /** Visits the stretches that end in one of the thread's segments, and returns the mark after it. */
    private Mark walk(int index, LoadedSegment segment, Visitor visitor) {
        progress.accept(segment.segment().start());
        Mark[] mark = {marks.get(index)};
        for (int chunk = 0; chunk < segment.chunks().size(); chunk++) {
            if (segment.chunks().get(chunk).thread() == thread) {
                Stretch.cut(segment, chunk, stacks, names, piece -> mark[0] = join(mark[0], piece, visitor));
            }
        }
        if (marks.size() == index + 1) {
            marks.add(mark[0]);
        }
        return mark[0];
    }

    private static Mark join(Mark mark, Stretch piece, Visitor visitor) {
        Stretch open = mark.open();
        if (open != null && open.goesOnAs(piece)) {
            return new Mark(
                    mark.begun(), new Stretch(open.thread(), open.start(), piece.end(), open.function(), open.stack()));
        }
        finish(mark, visitor);
        return new Mark(mark.begun() + 1, piece);
    }
}
