package dev.backstep.engine.control;

import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.Target;
import java.util.List;
import java.util.Optional;

/**
 * Gives each activation of a thread a height, which is less for one that lies deeper, and holds for a whole move. It is
 * the canonical frame address or, for a move that begins in a branch trace, the call depth negated.
 */
final class Heights {
    private final Debugger debugger;
    private final Target target;
    private final int thread;
    private final boolean byDepth;
    /** How many more callers a branch trace counts than unwinding finds, for a move that runs on past the live edge. */
    private int surplus;

    Heights(Debugger debugger, Direction direction) {
        this.debugger = debugger;
        this.target = debugger.target();
        this.thread = debugger.thread();
        Target first = direction == Direction.BACKWARD ? target.history().orElse(target) : target;
        this.byDepth = first.kind() == Target.Kind.BRANCH_TRACE;
    }

    /** The height of the activation that holds a frame. */
    long of(Stack stack, Frame frame) {
        return byDepth
                ? -1L - depth(stack) + activations(stack.frames(frame.level())).size()
                : frame.id().stackAddress();
    }

    /** The condition that an activation is left, as seen from wherever the thread is now. */
    StopCondition leaving(long height) {
        Stack stack = debugger.unwind(thread);
        if (!byDepth) {
            return leaving(stack, thread, height);
        }
        int level = (int) Math.max(0, height + 1 + depth(stack));
        if (target.kind() != Target.Kind.LIVE) {
            return new StopCondition.LeavesFrame(thread, level, 0);
        }
        List<Frame> all = activations(stack.frames(Integer.MAX_VALUE));
        return new StopCondition.LeavesFrame(
                thread, level, all.get(Math.min(level, all.size() - 1)).id().stackAddress());
    }

    /** The condition that the activation with a canonical frame address is left. */
    static StopCondition leaving(Stack stack, int thread, long cfa) {
        int level = 0;
        for (Optional<Frame> at = Optional.of(stack.top());
                at.isPresent() && at.get().id().stackAddress() != cfa;
                at = at.get().caller()) {
            level += activations(List.of(at.get())).size();
        }
        return new StopCondition.LeavesFrame(thread, level, cfa);
    }

    /** Called at each pause of the move. At the live edge, both ways of counting callers are open. */
    void calibrate() {
        if (byDepth && target.kind() == Target.Kind.LIVE && debugger.hasThread(thread)) {
            long[] callers = target.callStack(thread);
            if (callers != null) {
                surplus = callers.length - unwoundDepth(debugger.unwind(thread));
            }
        }
    }

    private int depth(Stack stack) {
        long[] callers = target.callStack(thread);
        return callers == null ? unwoundDepth(stack) + surplus : callers.length;
    }

    private static int unwoundDepth(Stack stack) {
        return activations(stack.frames(Integer.MAX_VALUE)).size() - 1;
    }

    private static List<Frame> activations(List<Frame> frames) {
        return frames.stream()
                .filter(frame -> frame.kind() == Frame.Kind.NORMAL || frame.kind() == Frame.Kind.SIGNAL)
                .toList();
    }
}
