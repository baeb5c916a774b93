package dev.backstep.engine.control;

import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.values.Value;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Why a move ended. */
public sealed interface Reason {
    /** The move did what was asked. */
    record Arrived() implements Reason {}

    /** The function that was being finished returned this. */
    record Returned(Value value) implements Reason {}

    /** A reason that one of the user's breakpoints gave. */
    sealed interface Triggered extends Reason {
        Breakpoint breakpoint();
    }

    /** {@code location} counts the breakpoint's sites from 1. */
    record BreakpointHit(Breakpoint breakpoint, int location) implements Triggered {}

    /**
     * Watched bytes were accessed. The values are in order of travel, and null where the expression could not be read.
     *
     * @param part for a value too large to show, the address of the element that the two values are of
     * @param unrecorded whether the change was made by a write that the journal does not hold
     */
    record WatchHit(
            Breakpoint breakpoint,
            boolean changed,
            @Nullable Value before,
            @Nullable Value after,
            OptionalLong part,
            boolean unrecorded)
            implements Triggered {}

    record Caught(Breakpoint breakpoint, Happening happening) implements Triggered {}

    /** The frame whose variables a watchpoint uses is gone, so the watchpoint was deleted. */
    record WatchEnded(Breakpoint breakpoint) implements Reason {}

    /** A breakpoint's condition could not be evaluated. Its hit is the next reason. */
    record ConditionFailed(Breakpoint breakpoint, String message) implements Reason {}

    /** The process dies of this signal here, and can still be looked at. */
    record Signalled(int signal) implements Reason {}

    /** A live process has died of this signal. */
    record Killed(int signal) implements Reason {}

    record Exited(int process, int code) implements Reason {}

    /** The thread that was being stepped ends here, or going backwards begins. */
    record ThreadEdge(Direction heading) implements Reason {}

    record HistoryEnded(Direction heading) implements Reason {}

    record Interrupted() implements Reason {}

    record Failed(String message) implements Reason {}
}
