package dev.backstep.btrace.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal;
import org.jspecify.annotations.Nullable;

/** Matches {@link StopCondition.Instructions}. */
final class InstructionCounter extends ThreadMatcher {
    private final @Nullable Match edge;
    private long left;

    InstructionCounter(History history, StopCondition.Instructions condition, long origin, boolean forward) {
        super(history, condition, condition.thread(), forward);
        left = Math.max(1, condition.count());
        edge = edgeOfLife(origin);
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        Journal.Summary summary = history.journal().summary(segment);
        long low = Math.max(summary.start(), forward ? from : limit);
        long high = Math.min(summary.end(), forward ? limit : from);
        Match counted = null;
        if (summary.threads().length == 1 && summary.threads()[0] == thread && left > high - low) {
            left -= high - low;
        } else {
            counted = super.next(segment, from, limit);
        }
        return counted == null && edge != null && edge.position() >= low && edge.position() <= high ? edge : counted;
    }

    @Override
    long travel(LoadedSegment segment, Chunk chunk, long low, long high) {
        if (left <= high - low) {
            return forward ? low + left : high - left;
        }
        left -= high - low;
        return NONE;
    }
}
