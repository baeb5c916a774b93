package dev.backstep.btrace.search;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;

/** Matches {@link StopCondition.LeavesRange}. */
final class RangeLeaver extends ThreadMatcher {
    private final long start;
    private final long length;
    private boolean hasRun;

    RangeLeaver(History history, StopCondition.LeavesRange condition, boolean forward) {
        super(history, condition, condition.thread(), forward);
        start = condition.start();
        length = condition.end() - condition.start();
    }

    @Override
    long travel(LoadedSegment segment, Chunk chunk, long low, long high) {
        return forward ? ahead(segment.trace(), chunk, low, high) : back(segment.trace(), low, high);
    }

    private long ahead(Trace trace, Chunk chunk, long low, long high) {
        for (int run = low < high ? trace.runAt(low) : trace.runs();
                run < trace.runs() && trace.position(run) < high;
                run++) {
            CodeBlock block = trace.block(run);
            long at = trace.position(run);
            for (int i = (int) Math.max(0, low - at); i < trace.length(run) && at + i < high; i++) {
                if (hasRun && isOutside(block.address(i))) {
                    return at + i;
                }
                hasRun = true;
                if (callsOrReturns(block, i)) {
                    return at + i + 1;
                }
            }
        }
        return hasRun && isOutside(history.pc(chunk.thread(), high)) ? high : NONE;
    }

    private long back(Trace trace, long low, long high) {
        for (int run = low < high ? trace.runAt(high - 1) : -1; run >= 0 && trace.position(run + 1) > low; run--) {
            CodeBlock block = trace.block(run);
            long at = trace.position(run);
            for (int i = (int) Math.min(trace.length(run), high - at) - 1; i >= 0 && at + i >= low; i--) {
                if (isOutside(block.address(i)) || callsOrReturns(block, i)) {
                    return at + i;
                }
            }
        }
        return NONE;
    }

    private boolean isOutside(long address) {
        return Long.compareUnsigned(address - start, length) >= 0;
    }

    private static boolean callsOrReturns(CodeBlock block, int index) {
        return index == block.count() - 1 && (block.flow().isCall() || block.flow() == Flow.RETURN);
    }
}
