package dev.backstep.btrace.calls;

import dev.backstep.btrace.calls.Activation.Kind;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import org.jspecify.annotations.Nullable;

/** Matches {@link StopCondition.LeavesFrame} by its level. */
public final class FrameLeaver implements Matcher {
    private final History history;
    private final CallStacks stacks;
    private final StopCondition.LeavesFrame condition;
    private final boolean forward;
    /** The activation to leave, or the outermost known one if it lies beyond that. */
    private final Activation activation;

    private final long depth;

    public FrameLeaver(
            History history,
            CallStacks stacks,
            StopCondition.LeavesFrame condition,
            Direction direction,
            long position) {
        this.history = history;
        this.stacks = stacks;
        this.condition = condition;
        forward = direction == Direction.FORWARD;
        Activation frame = stacks.at(condition.thread(), position);
        int level = condition.level();
        for (; frame.parent() != null && (level > 0 || frame.kind() == Kind.HANDLER); level--) {
            frame = frame.parent();
        }
        activation = frame;
        depth = (long) frame.depth() - Math.max(0, level);
    }

    @Override
    public boolean mayMatch(int segment) {
        if (!forward || history.journal().summary(segment).eventCount() > 0) {
            return true;
        }
        LoadedSegment loaded = history.segment(segment);
        return loaded.transfers().first(loaded.chunks().size()) > 0;
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        long found = forward ? end(stacks.changes(segment, condition.thread()), from, limit) : beginning();
        return found < history.journal().start() ? null : Match.of(found, Hit.of(condition, condition.thread()));
    }

    private long end(StackChanges changes, long from, long limit) {
        for (int i = changes.indexAt(from) + 1; i < changes.size() && changes.position(i) <= limit; i++) {
            Activation top = changes.stack(i);
            if (top.depth() < depth || (top.depth() == depth && top.position() != activation.position())) {
                return changes.position(i);
            }
        }
        return -1;
    }

    /** The state that a signal interrupted has no position of its own, so the stop is one instruction earlier. */
    private long beginning() {
        if (activation.parent() == null) {
            return -1;
        }
        return activation.kind() == Kind.SIGNAL
                ? history.previousInstruction(condition.thread(), activation.position())
                : activation.position() - 1;
    }
}
