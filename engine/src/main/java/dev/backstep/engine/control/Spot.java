package dev.backstep.engine.control;

import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.ModuleMap;

/**
 * Where a thread stands: its instruction and its activation. Ask about its stack only before the target moves again.
 *
 * @param height identifies the activation, and is less for one that lies deeper
 * @param function the entry of the out-of-line function
 */
record Spot(long position, long pc, long height, long function, Stack stack, ModuleMap modules, Lines lines) {
    boolean isSteppable() {
        return lines.isSteppable(pc);
    }

    boolean isStub() {
        return lines.isStub(pc);
    }

    boolean isDeeperThan(Spot other) {
        return Long.compareUnsigned(height, other.height) < 0;
    }

    /** Whether this is the code through which a signal handler returns. */
    boolean isTrampoline() {
        return stack.top().kind() == Frame.Kind.SIGNAL;
    }

    /** Whether a signal has just brought the thread here from another spot. */
    boolean beginsHandler(Spot before) {
        if (height == before.height || pc != function) {
            return false;
        }
        Frame frame = stack.top();
        while (frame.kind() == Frame.Kind.INLINED && frame.caller().isPresent()) {
            frame = frame.caller().get();
        }
        return frame.caller()
                .filter(caller -> caller.kind() == Frame.Kind.SIGNAL)
                .isPresent();
    }

    boolean hasSteppableCaller() {
        for (Frame frame = stack.top(); frame.caller().isPresent(); ) {
            frame = frame.caller().get();
            if (lines.isSteppable(frame.lookupPc())) {
                return true;
            }
        }
        return false;
    }
}
