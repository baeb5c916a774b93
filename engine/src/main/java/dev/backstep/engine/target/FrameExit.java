package dev.backstep.engine.target;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a {@link StopCondition.LeavesFrame} is met going forwards, for a target with registers: at the first
 * return, indirect jump or sigreturn that leaves the stack pointer at or above the caller's. That covers recursion,
 * longjmp and exceptions alike. The rest of this class deals with what breaks the rule: a tail call on a link-register
 * machine, which leaves the stack pointer equal to the caller's, and other stacks (a signal's or a coroutine's), which
 * may lie on either side.
 *
 * <p>Where calls push their return address, a target need not tell of calls, nor of transfers that end below the
 * caller's stack pointer, except while {@link #isOnSignalStack}.
 */
public final class FrameExit {
    /** A handled signal: the stack pointer that it interrupted, and the one that its handler began with. */
    public record Delivery(long interrupted, long entry) {}

    /** What is asked only seldom about the transfer that is being judged. */
    public interface Circumstances {
        /** Whether the straight run of instructions that it ends has {@link #replacesSp replaced} the stack pointer. */
        boolean leaps();

        boolean areInOneMapping(long one, long other);
    }

    private static final int MAX_CALLS = 1 << 20;

    private final long callerSp;
    private final long pushed;
    private final boolean innermost;
    /** Set if the activation itself lies on a signal stack above the one that the signal interrupted. */
    private final @Nullable Delivery home;

    /** The stack pointer before each call that has been made since the start, and is still active. */
    private long[] calls = new long[16];

    private int callCount;
    /** Handlers that have started since the start, and have not returned. */
    private int handlers;
    /** Set while a handler runs on a stack above the activation. */
    private @Nullable Delivery above;

    private int handlersBelow;
    /** The lowest stack pointer at a call on the present signal stack. */
    private long lowest;
    /** Whether the thread has switched to a coroutine's stack. */
    private boolean away;

    /**
     * Starts where the thread has a stack pointer.
     *
     * @param callerSp the stack pointer just before the call that made the activation
     * @param pushed how far a call lowers the stack pointer
     * @param latest the thread's latest handled signal, if it is known
     */
    public FrameExit(int level, long callerSp, long pushed, long sp, @Nullable Delivery latest) {
        this.callerSp = callerSp;
        this.pushed = pushed;
        innermost = level == 0;
        lowest = sp;
        boolean high = latest != null && isBelow(latest.interrupted(), latest.entry()) && isNearer(sp, latest);
        home = high && latest != null && isNearer(callerSp, latest) ? latest : null;
        if (!innermost && high && home == null) {
            above = latest;
            handlers = 1;
        } else if (!innermost && isBelow(sp, callerSp)) {
            calls[callCount++] = sp;
        }
    }

    /** Whether an instruction gives the stack pointer a value that does not come from the old one, as longjmp does. */
    public static boolean replacesSp(Recipe recipe, int spWord) {
        return has(recipe, Op.SET, spWord) && !has(recipe, Op.READ, spWord);
    }

    private static boolean has(Recipe recipe, Op op, int word) {
        return recipe.steps().stream().anyMatch(step -> step.op() == op && step.k() == word);
    }

    /** Whether the activation can end without the stack pointer ever reaching its caller's. */
    public boolean mayLeaveDownwards() {
        return home != null;
    }

    /** Whether the thread is on a signal stack that lies above its ordinary one. */
    public boolean isOnSignalStack() {
        return home != null || above != null;
    }

    /** A call has left this stack pointer. */
    public void called(long sp) {
        lowest = isBelow(sp, lowest) ? sp : lowest;
        if (above == null && callCount < MAX_CALLS) {
            if (callCount == calls.length) {
                calls = Arrays.copyOf(calls, 2 * callCount);
            }
            calls[callCount++] = sp + pushed;
        }
    }

    public void signalled(Delivery delivery) {
        if (above == null && !isBelow(delivery.entry() + pushed, callerSp)) {
            above = delivery;
            handlersBelow = handlers;
            lowest = delivery.entry();
        }
        handlers++;
    }

    /** Whether a sigreturn, which has left this stack pointer, ends the activation. */
    public boolean leavesBySigreturn(long sp) {
        if (handlers == 0) {
            return innermost || !isBelow(sp, callerSp + (pushed == 0 ? 1 : 0));
        }
        handlers--;
        above = handlers <= handlersBelow ? null : above;
        return false;
    }

    /** Whether a return or an indirect jump, which has left this stack pointer, ends the activation. */
    public boolean leavesByTransfer(boolean returns, long sp, Circumstances now) {
        if (above != null) {
            boolean outside = isBelow(above.entry() + pushed, sp) || (isBelow(sp, lowest) && now.leaps());
            if (!outside) {
                return false;
            }
            above = null;
            handlers = handlersBelow;
        }
        if (home != null && isBelow(sp, lowest) && !isBelow(sp, home.interrupted()) && now.leaps()) {
            return true;
        }
        boolean wasOutermost = callCount == 0;
        boolean ownCallReturned = false;
        while (callCount > 0 && !isBelow(sp, calls[callCount - 1] + (returns || pushed > 0 ? 0 : 1))) {
            ownCallReturned |= calls[--callCount] == sp;
        }
        if (isBelow(sp, callerSp)) {
            away = away && !now.areInOneMapping(sp, callerSp - 1);
            // Within longjmp the unwind table gives a frame address that means nothing.
            return !returns && wasOutermost && innermost && sp != callerSp - pushed && now.leaps();
        }
        if (sp == callerSp) {
            return returns ? !ownCallReturned : pushed > 0 || (!wasOutermost && callCount == 0);
        }
        away = (returns || away) && home == null && !now.areInOneMapping(sp, callerSp - 1);
        return !away;
    }

    /** Whether an address seems to lie on a signal's stack and not on the one below, whose sizes are not known. */
    private boolean isNearer(long address, Delivery delivery) {
        long top = delivery.entry() + pushed;
        return isBelow(delivery.interrupted(), address)
                && !isBelow(top, address)
                && top - address < address - delivery.interrupted();
    }

    private static boolean isBelow(long one, long other) {
        return Long.compareUnsigned(one, other) < 0;
    }
}
