package dev.backstep.replay.search;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.FrameExit;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.index.Sieve;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds where an activation ends, by evaluating its thread forwards for a {@link FrameExit}. */
public final class FrameEnd implements Matcher, Evaluator.BlockListener, FrameExit.Circumstances {

    private static final long NONE = -1;

    private final Replay replay;
    private final StopCondition.LeavesFrame condition;
    private final ThreadStack stack;

    private final int firstSegment;
    private final Sieve sieve;
    private final Evaluator evaluator;
    private final FrameExit exit;

    // The block that ran last, and the position after it.
    private int latestBlock;
    private long reached;
    /** Whether the straight run of instructions so far has replaced the stack pointer. */
    private boolean replaced;

    private long found = NONE;

    public FrameEnd(Replay replay, StopCondition.LeavesFrame condition, long position) {
        this.replay = replay;
        this.condition = condition;
        stack = new ThreadStack(replay, condition.thread());
        long callerSp = stack.callerSp(condition.cfa());
        firstSegment = replay.journal().segmentAt(position);
        sieve = new Sieve(
                replay.index(),
                replay.journal(),
                (footprint, start, end) -> footprint.stackReaches(stack.thread, callerSp));
        evaluator = new Evaluator(replay.program());
        exit = new FrameExit(
                condition.level(), callerSp, stack.pushed, stack.spAt(position), stack.latestDelivery(position));
    }

    @Override
    public boolean mayMatch(int segment) {
        return segment <= firstSegment + 1
                || replay.journal().summary(segment).hasSignals()
                || (stack.runsIn(segment) && (exit.mayLeaveDownwards() || sieve.mayHold(segment)));
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        Segment loaded = replay.history().segment(segment).segment();
        List<TimedEvent> events = loaded.events().stream()
                .filter(timed -> timed.position() > from && timed.position() <= limit)
                .filter(timed -> stack.isDelivery(timed.event()) || stack.isSigreturn(timed.event()))
                .toList();
        int next = 0;
        for (Chunk chunk : loaded.chunks()) {
            long low = Math.max(from, chunk.start());
            long high = Math.min(limit, chunk.end());
            for (; found == NONE && next < events.size() && events.get(next).position() <= chunk.start(); next++) {
                happen(events.get(next));
            }
            if (found == NONE && chunk.thread() == stack.thread && low < high) {
                if (low == chunk.start()) {
                    evaluator.begin(chunk);
                } else {
                    evaluator.restore(chunk, replay.mark(chunk, low));
                }
                evaluator.runTo(high, this);
            }
        }
        for (; found == NONE && next < events.size(); next++) {
            happen(events.get(next));
        }
        return found == NONE ? null : Match.of(found, Hit.of(condition, stack.thread));
    }

    private void happen(TimedEvent timed) {
        long position = timed.position();
        if (stack.isDelivery(timed.event())) {
            exit.signalled(stack.deliveryAt(position));
        } else if (exit.leavesBySigreturn(stack.spAt(position))) {
            found = position;
        }
    }

    @Override
    public boolean ran(BlockCode block, long position, long sp) {
        Flow flow = block.flow();
        latestBlock = block.id();
        reached = position;
        if (flow.isCall()) {
            exit.called(sp);
        } else if ((flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP)
                && exit.leavesByTransfer(flow == Flow.RETURN, sp, this)) {
            long sigreturn = flow == Flow.RETURN ? stack.sigreturnAfter(position) : NONE;
            found = sigreturn != NONE ? sigreturn : position;
            return false;
        }
        replaced = flow == Flow.NEXT && (replaced || stack.replacesSp(block.id()));
        return true;
    }

    @Override
    public boolean leaps() {
        return replaced || stack.replacesSp(latestBlock);
    }

    @Override
    public boolean areInOneMapping(long one, long other) {
        return stack.areInOneMapping(one, other, reached);
    }
}
