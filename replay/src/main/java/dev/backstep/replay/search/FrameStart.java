package dev.backstep.replay.search;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.index.Sieve;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds where an activation began, going backwards: at the latest call made with exactly its caller's stack pointer, or
 * the latest signal whose handler began as if so called. Nothing in between can have done either, whichever stacks it
 * used and however it came back.
 */
public final class FrameStart implements Matcher, Evaluator.BlockListener {
    private static final long NONE = -1;
    /** How many pieces of a chunk are tried, nearest first, before all the rest is evaluated in one go. */
    private static final int NEAR_PIECES = 4;

    private final Replay replay;
    private final StopCondition.LeavesFrame condition;
    private final ThreadStack stack;
    private final long callerSp;
    private final long start;
    private final int firstSegment;
    private final Sieve sieve;
    private final Evaluator evaluator;
    /** The position just after the latest such call seen. */
    private long called = NONE;

    public FrameStart(Replay replay, StopCondition.LeavesFrame condition, long position) {
        this.replay = replay;
        this.condition = condition;
        stack = new ThreadStack(replay, condition.thread());
        start = position;
        boolean inTrampoline = condition.level() == 0 && isInTrampoline(position);
        callerSp = inTrampoline ? stack.spAt(position) : stack.callerSp(condition.cfa());
        firstSegment = replay.journal().segmentAt(position);
        sieve = new Sieve(
                replay.index(),
                replay.journal(),
                (footprint, from, to) -> footprint.stackReaches(stack.thread, callerSp - stack.pushed));
        evaluator = new Evaluator(replay.program());
    }

    /** A handler's last instructions are as near to the sigreturn, but a return lies in between. */
    private boolean isInTrampoline(long position) {
        History history = replay.history();
        long at = stack.sigreturnAfter(position);
        while (at > position) {
            at = history.previousInstruction(stack.thread, at);
            if (at >= position && history.flowAt(at) == Flow.RETURN) {
                return false;
            }
        }
        return stack.sigreturnAfter(position) != NONE;
    }

    @Override
    public boolean mayMatch(int segment) {
        return segment >= firstSegment - 1
                || replay.journal().summary(segment).hasSignals()
                || (stack.runsIn(segment) && sieve.mayHold(segment));
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        if (from == start && segment == firstSegment && condition.level() == 0) {
            called = straightFromCall();
        }
        long signalled = latestSignal(segment, from);
        long floor = Math.max(limit, signalled);
        List<Chunk> chunks = replay.history().segment(segment).chunks();
        for (int i = chunks.size() - 1;
                i >= 0 && called == NONE && chunks.get(i).end() > floor;
                i--) {
            Chunk chunk = chunks.get(i);
            if (chunk.thread() == stack.thread && chunk.start() < Math.min(from, chunk.end())) {
                search(chunk, Math.min(from, chunk.end()), floor);
            }
        }
        long found = called > signalled ? called - 1 : NONE;
        if (found == NONE && signalled != NONE && signalled >= limit) {
            found = replay.history().previousInstruction(stack.thread, signalled);
        }
        return found < replay.journal().start() ? null : Match.of(found, Hit.of(condition, stack.thread));
    }

    /**
     * The call that led straight here, if nothing but direct jumps has happened since. It needs no frame address, which
     * within longjmp the unwind table does not give.
     */
    private long straightFromCall() {
        History.ChunkAt latest = replay.history().latestChunk(stack.thread, start);
        if (latest == null
                || start <= latest.chunk().start()
                || start >= latest.chunk().end()) {
            return NONE;
        }
        Trace trace = latest.segment().trace();
        for (int run = trace.runAt(start) - 1; run >= trace.firstRun(latest.index()); run--) {
            CodeBlock block = trace.block(run);
            if (block.flow().isCall() && trace.block(run + 1).address() != block.end()) {
                return trace.position(run + 1);
            }
            if (block.flow() == Flow.RETURN || block.flow() == Flow.INDIRECT_JUMP) {
                break;
            }
        }
        return NONE;
    }

    private long latestSignal(int segment, long from) {
        List<TimedEvent> events = replay.journal().summary(segment).hasSignals()
                ? replay.history().events(segment)
                : List.of();
        for (int i = events.size() - 1; i >= 0; i--) {
            long position = events.get(i).position();
            if (position <= from
                    && stack.isDelivery(events.get(i).event())
                    && stack.spAt(position) + stack.pushed == callerSp) {
                return position;
            }
        }
        return NONE;
    }

    private void search(Chunk chunk, long from, long floor) {
        long high = from;
        for (int piece = 0; called == NONE && high > Math.max(floor, chunk.start()); piece++) {
            if (piece < NEAR_PIECES && from < chunk.end()) {
                evaluator.restore(chunk, replay.markBefore(chunk, high));
            } else {
                evaluator.begin(chunk);
            }
            long low = evaluator.position();
            evaluator.runTo(high, this);
            high = low;
        }
    }

    @Override
    public boolean ran(BlockCode block, long position, long sp) {
        if (sp + stack.pushed == callerSp && block.flow().isCall()) {
            called = position;
        }
        return true;
    }
}
