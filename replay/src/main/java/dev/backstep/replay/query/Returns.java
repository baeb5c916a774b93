package dev.backstep.replay.query;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.replay.Replay;
import dev.backstep.replay.search.FrameEnd;
import dev.backstep.replay.search.Segments;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/**
 * Finds where calls end. They are taken latest first, so that the search for each can leap over those nested in it, and
 * a deep recursion costs no more than one pass.
 */
final class Returns {
    /** Where a call ends, or -1 if it never does, and whether that was by returning. */
    record End(long position, boolean returned) {}

    private record Known(long entered, End end) {}

    private static final End NEVER = new End(-1, false);

    private final Inquiry inquiry;
    private final Replay replay;
    private final Architecture architecture;
    /** For each thread, the calls so far that lie in no other, earliest first. */
    private final Map<Integer, Deque<Known>> later = new HashMap<>();

    Returns(Inquiry inquiry) {
        this.inquiry = inquiry;
        replay = inquiry.replay();
        architecture = inquiry.history().architecture();
    }

    /** The end of the call whose first instruction follows a position, before all those asked about so far. */
    End ofEarlierCall(int thread, long entered) {
        long cfa =
                sp(thread, entered) + architecture.convention().frameAtEntry().offset();
        long callerSp = cfa - architecture.convention().frameAddressBias();
        FrameEnd matcher = new FrameEnd(replay, new StopCondition.LeavesFrame(thread, 0, cfa), entered);
        Deque<Known> known = later.computeIfAbsent(thread, unused -> new ArrayDeque<>());
        long from = entered;
        End end = null;
        while (end == null) {
            Known next = known.peekFirst();
            long limit = next == null ? Long.MAX_VALUE : next.entered();
            long found = Segments.firstMatch(
                    replay.journal(), matcher, from, limit, Direction.FORWARD, unused -> inquiry.check());
            if (found >= 0 || next == null) {
                end = found < 0 ? NEVER : endAt(thread, found, callerSp);
            } else {
                from = known.removeFirst().end().position();
                if (from < 0 || Long.compareUnsigned(sp(thread, from), callerSp) >= 0) {
                    end = from < 0 ? NEVER : endAt(thread, from, callerSp);
                }
            }
        }
        known.addFirst(new Known(entered, end));
        return end;
    }

    private End endAt(int thread, long position, long callerSp) {
        long last = inquiry.history().previousInstruction(thread, position);
        Flow flow = inquiry.history().flowAt(last);
        // A signal's handler ends with the sigreturn that follows its return.
        if (flow != Flow.RETURN) {
            return new End(position, flow == Flow.SYSCALL);
        }
        // With 32-bit pointers, a function may also pop the address of its result.
        long popped = spAfter(last) - callerSp;
        return new End(position, popped == 0 || popped == Integer.BYTES);
    }

    /** As the instruction itself left it, whatever signal came next. */
    private long spAfter(long position) {
        return architecture
                .registers()
                .sp()
                .value(replay.mark(replay.chunkAfter(position), position + 1).registers());
    }

    private long sp(int thread, long position) {
        return architecture.registers().sp().value(replay.registers(thread, position));
    }
}
