package dev.backstep.replay.search;

import static dev.backstep.replay.search.ThreadStack.isBelow;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.search.ThreadStack.Delivery;
import java.util.List;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Finds where an activation ends, going forwards: at the first return, indirect jump or sigreturn that leaves the stack
 * pointer at or above its caller's. That covers recursion, longjmp and exceptions alike. The rest of this class deals
 * with what breaks the rule: a tail call on a link-register machine, which leaves the stack pointer equal to the
 * caller's, and other stacks (a signal's or a coroutine's), which may lie on either side.
 */
public final class FrameEnd implements Matcher, Evaluator.BlockListener {
    private static final int MAX_CALLS = 1 << 20;
    private static final long NONE = -1;

    private final Replay replay;
    private final StopCondition.LeavesFrame condition;
    private final ThreadStack stack;
    private final long callerSp;
    private final int firstSegment;
    private final Sieve sieve;
    private final Evaluator evaluator;
    /** Set if the activation itself lies on a signal stack above the one that the signal interrupted. */
    private final @Nullable Delivery onSignalStack;
    /** The stack pointer before each call that has been made since the start, and is still active. */
    private final LongArrayList calls = new LongArrayList();

    /** Handlers that have started since the start, and have not returned. */
    private int handlers;
    /** Set while a handler runs on a stack above the activation. */
    private @Nullable Delivery above;

    private int handlersBelow;
    /** The lowest stack pointer at a call on the present signal stack. */
    private long lowest;
    /** Whether the thread has switched to a coroutine's stack. */
    private boolean away;
    /** Whether the straight run of instructions so far has replaced the stack pointer. */
    private boolean replaced;

    private long found = NONE;

    public FrameEnd(Replay replay, StopCondition.LeavesFrame condition, long position) {
        this.replay = replay;
        this.condition = condition;
        stack = new ThreadStack(replay, condition.thread());
        callerSp = stack.callerSp(condition.cfa());
        firstSegment = replay.journal().segmentAt(position);
        sieve = new Sieve(
                replay.index(),
                replay.journal(),
                (footprint, start, end) -> footprint.stackReaches(stack.thread, callerSp));
        evaluator = new Evaluator(replay.program());
        lowest = stack.spAt(position);
        Delivery latest = stack.latestDelivery(position);
        boolean high = latest != null && latest.movesUp() && isNearer(lowest, latest);
        onSignalStack = high && latest != null && isNearer(callerSp, latest) ? latest : null;
        if (condition.level() > 0 && high && onSignalStack == null) {
            above = latest;
            handlers = 1;
        } else if (condition.level() > 0 && isBelow(lowest, callerSp)) {
            calls.addLong(lowest);
        }
    }

    /** Whether an address seems to lie on a signal's stack and not on the one below, whose sizes are not known. */
    private boolean isNearer(long address, Delivery delivery) {
        long top = delivery.entry() + stack.pushed;
        return isBelow(delivery.interrupted(), address)
                && !isBelow(top, address)
                && top - address < address - delivery.interrupted();
    }

    @Override
    public boolean mayMatch(int segment) {
        return segment <= firstSegment + 1
                || replay.journal().summary(segment).hasSignals()
                || (stack.runsIn(segment) && (onSignalStack != null || sieve.mayHold(segment)));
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
            Delivery delivery = stack.deliveryAt(position);
            if (above == null && !isBelow(delivery.entry() + stack.pushed, callerSp)) {
                above = delivery;
                handlersBelow = handlers;
                lowest = delivery.entry();
            }
            handlers++;
        } else if (handlers > 0) {
            handlers--;
            above = handlers <= handlersBelow ? null : above;
        } else if (condition.level() == 0 || !isBelow(stack.spAt(position), callerSp + (stack.pushed == 0 ? 1 : 0))) {
            found = position;
        }
    }

    @Override
    public boolean ran(BlockCode block, long position, long sp) {
        Flow flow = block.flow();
        if (flow.isCall()) {
            lowest = isBelow(sp, lowest) ? sp : lowest;
            if (above == null && calls.size() < MAX_CALLS) {
                calls.addLong(sp + stack.pushed);
            }
        } else if ((flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP) && leaves(block, sp, position)) {
            long sigreturn = flow == Flow.RETURN ? stack.sigreturnAfter(position) : NONE;
            found = sigreturn != NONE ? sigreturn : position;
            return false;
        }
        replaced = flow == Flow.NEXT && (replaced || stack.replacesSp(block.id()));
        return true;
    }

    private boolean leaves(BlockCode block, long sp, long position) {
        boolean returns = block.flow() == Flow.RETURN;
        if (above != null) {
            boolean outside = isBelow(above.entry() + stack.pushed, sp) || (isBelow(sp, lowest) && leaps(block));
            if (!outside) {
                return false;
            }
            above = null;
            handlers = handlersBelow;
        }
        if (onSignalStack != null && isBelow(sp, lowest) && !isBelow(sp, onSignalStack.interrupted()) && leaps(block)) {
            return true;
        }
        boolean wasOutermost = calls.isEmpty();
        boolean ownCallReturned = false;
        while (!calls.isEmpty()
                && !isBelow(sp, calls.getLong(calls.size() - 1) + (returns || stack.pushed > 0 ? 0 : 1))) {
            ownCallReturned |= calls.removeAt(calls.size() - 1) == sp;
        }
        if (isBelow(sp, callerSp)) {
            away = away && !stack.areInOneMapping(sp, callerSp - 1, position);
            // Within longjmp the unwind table gives a frame address that means nothing.
            return !returns && wasOutermost && condition.level() == 0 && sp != callerSp - stack.pushed && leaps(block);
        }
        if (sp == callerSp) {
            return returns ? !ownCallReturned : stack.pushed > 0 || (!wasOutermost && calls.isEmpty());
        }
        away = (returns || away) && onSignalStack == null && !stack.areInOneMapping(sp, callerSp - 1, position);
        return !away;
    }

    private boolean leaps(BlockCode block) {
        return replaced || stack.replacesSp(block.id());
    }
}
