package dev.backstep.btrace.calls;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.btrace.calls.Activation.Kind;
import dev.backstep.btrace.calls.Landmarks.Place;
import dev.backstep.btrace.flow.Code;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.journal.Event;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What each transfer of control does to a call stack, with no stack pointer to go by. A call pushes and a return pops.
 * A jump keeps the activation, as tail calls and PLT stubs do, unless it lands in the middle of another function: then it
 * is a longjmp or an exception, and the stack unwinds to the activation that can be resumed there. For one thread.
 */
final class CallRules {
    /** A PLT stub, or a thunk that returns in order to jump, lies within this of its start. */
    private static final int STUB_BYTES = 24;

    final Code code;
    final Timeline timeline;
    final Landmarks landmarks;

    private final int sigreturn;
    private final int oldSigreturn;
    private @Nullable Place[] places = new Place[0];

    CallRules(Code code, Timeline timeline) {
        this.code = code;
        this.timeline = timeline;
        landmarks = new Landmarks(timeline);
        SyscallTable calls = code.architecture().syscalls();
        sigreturn = calls.number("rt_sigreturn").orElse(Integer.MIN_VALUE);
        oldSigreturn = calls.number("sigreturn").orElse(Integer.MIN_VALUE);
    }

    /**
     * The stack after a block that ran to its end.
     *
     * @param next the block at the target address, if the log says
     */
    Activation after(
            Activation top, int thread, long position, CodeBlock block, long target, @Nullable CodeBlock next) {
        Flow flow = block.flow();
        if (flow == Flow.RETURN) {
            Activation caller = top.parent();
            return caller != null && top.returnAddress() == target && top.kind() != Kind.SIGNAL
                    ? caller
                    : oddReturn(top, thread, position, block, target);
        }
        // A call to the very next instruction only fetches the program counter.
        if (flow.isCall() && target != block.end()) {
            return arrive(top.push(Kind.CALL, position, target, block.end()), place(thread, position, target, next));
        }
        if (flow != Flow.INDIRECT_JUMP) {
            return top;
        }
        Place place = place(thread, position, target, next);
        if (place.function().start() == target || isNear(block.end(), top.entry())) {
            return arrive(top, place);
        }
        Place source = place(thread, position, block.address(), block);
        if (source.function().start() == place.function().start()) {
            return top;
        }
        // The cold part of a function also jumps into the middle of another range, but is never called.
        Activation resumed =
                resumed(top, thread, position, target, place, source.function().start() == top.entry());
        return resumed != null ? resumed : top;
    }

    /** The stack after one of its thread's events. */
    Activation after(Activation top, long position, Event event) {
        if (event instanceof Event.Signal signal) {
            Activation frame = top.push(Kind.SIGNAL, position, 0, signal.interrupted());
            long trampoline = landmarks.signalTrampoline(signal.thread(), position);
            return trampoline == 0 ? frame : frame.push(Kind.HANDLER, position, 0, trampoline);
        }
        if (event instanceof Event.SyscallEntered) {
            for (Activation each = top; each.parent() != null; each = each.parent()) {
                if (each.kind() == Kind.SIGNAL) {
                    return each.parent();
                }
            }
            return returnFrom(top, position);
        }
        return Activation.bottom(event instanceof Event.Exec ? Kind.FIRST : Kind.OUTERMOST_KNOWN, 0, position);
    }

    /** The thread whose stack an event changes, or 0. */
    int affectedBy(Event event) {
        if (event instanceof Event.SyscallEntered call) {
            return call.number() == sigreturn || call.number() == oldSigreturn ? call.thread() : 0;
        }
        if (event instanceof Event.Signal signal) {
            return signal.outcome() == Event.Outcome.HANDLED ? signal.thread() : 0;
        }
        return event instanceof Event.Exec exec ? exec.thread() : event instanceof Event.Gap gap ? gap.thread() : 0;
    }

    private static Activation arrive(Activation top, Place place) {
        Activation caller = top.parent();
        return place.savesContext() && caller != null && !caller.hasJumpSite(top.returnAddress())
                ? top.withParent(caller.withJumpSite(top.returnAddress()))
                : top;
    }

    private Activation oddReturn(Activation top, int thread, long position, CodeBlock block, long target) {
        Activation caller = top.parent();
        if (caller == null) {
            return returnFrom(top, position);
        }
        if (top.kind() == Kind.HANDLER || isNear(block.end(), top.returnAddress())) {
            return caller;
        }
        if (top.kind() == Kind.SIGNAL) {
            return top;
        }
        Place place = landmarks.place(thread, position, target);
        Activation resumed =
                place.function().start() == target ? null : resumed(top, thread, position, target, place, true);
        return resumed != null ? resumed : caller.push(Kind.FOREIGN, position, target, top.returnAddress());
    }

    private static Activation returnFrom(Activation top, long position) {
        return top.parent() == null
                ? Activation.bottom(Kind.OUTERMOST_KNOWN, top.depth() - 1, top.position())
                : Activation.bottom(Kind.OUTERMOST_KNOWN, 0, position);
    }

    /**
     * The innermost activation that is known to be resumable at an address; failing that, if guessing is allowed, the
     * innermost one of that address's function.
     */
    private @Nullable Activation resumed(
            Activation top, int thread, long position, long target, Place place, boolean byFunction) {
        Activation ofFunction = null;
        for (Activation callee = top, caller = top.parent();
                caller != null;
                callee = caller, caller = caller.parent()) {
            if (callee.returnAddress() == target || caller.hasJumpSite(target)) {
                return caller;
            }
            long site = callee.site();
            if (place.function().contains(site)) {
                if (landmarks.isLandingPad(thread, position, site, target)) {
                    return caller;
                }
                ofFunction = ofFunction == null && byFunction ? caller : ofFunction;
            }
        }
        return ofFunction;
    }

    private static boolean isNear(long address, long start) {
        return Long.compareUnsigned(address - start, STUB_BYTES) <= 0;
    }

    private Place place(int thread, long position, long address, @Nullable CodeBlock block) {
        if (block == null) {
            return landmarks.place(thread, position, address);
        }
        if (block.id() >= places.length) {
            places = Arrays.copyOf(places, 2 * block.id() + 1);
        }
        Place place = places[block.id()];
        if (place == null) {
            place = landmarks.place(thread, position, address);
            places[block.id()] = place;
        }
        return place;
    }
}
