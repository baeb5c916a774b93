package dev.backstep.recorder.live;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.engine.target.FrameExit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.recorder.guest.GuestThread;
import java.util.Objects;

/**
 * Tells a {@link FrameExit} what a live thread does. Generated code leaves to the stepper only the transfers that reach
 * the frame's address, so on a signal stack that lies above the frame the thread is stepped throughout.
 */
final class FrameFollower implements FrameExit.Circumstances {
    final StopCondition.LeavesFrame condition;
    final GuestThread thread;

    private final FrameExit exit;
    /** Whether the straight run of instructions so far is known to have replaced the stack pointer. */
    private boolean replaced;

    private boolean inSigreturn;

    FrameFollower(StopCondition.LeavesFrame condition, LiveState state) {
        this.condition = condition;
        thread = state.thread(condition.thread());
        exit = new FrameExit(condition.level(), condition.cfa(), Long.BYTES, sp(), state.latestDelivery(thread.number));
    }

    /** A handler must be followed from its first instruction. */
    boolean needsEveryStep() {
        return exit.isOnSignalStack() || thread.pendingSignal != null;
    }

    void signalled(FrameExit.Delivery delivery) {
        exit.signalled(delivery);
    }

    void entersSigreturn() {
        inSigreturn = true;
    }

    /** Whether the system call that has just ended leaves the frame. */
    boolean leavesByCall() {
        boolean leaves = inSigreturn && exit.leavesBySigreturn(sp());
        inSigreturn = false;
        return leaves;
    }

    /** Whether the instruction that has just been stepped leaves the frame. */
    boolean leavesBy(Recipe recipe) {
        Flow flow = recipe.flow();
        replaced = exit.isOnSignalStack() && (replaced || FrameExit.replacesSp(recipe, X86Words.RSP));
        if (flow.isCall() && exit.isOnSignalStack()) {
            exit.called(sp());
        }
        boolean leaves = (flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP)
                && exit.leavesByTransfer(flow == Flow.RETURN, sp(), this);
        replaced &= flow == Flow.NEXT;
        return leaves;
    }

    @Override
    public boolean leaps() {
        return replaced;
    }

    @Override
    public boolean areInOneMapping(long one, long other) {
        return Objects.equals(
                thread.process.space.mappings().regionAt(one),
                thread.process.space.mappings().regionAt(other));
    }

    private long sp() {
        return thread.registers[X86Words.RSP];
    }
}
