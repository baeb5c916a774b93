package dev.backstep.engine.control;

import static dev.backstep.engine.target.Direction.FORWARD;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.values.ReturnValues;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Carries out one {@link Motion}, or one step of a counted one. Throws {@link Halt} if it is cut short. */
final class Mover {
    /** For {@link Outcome#hidden}: every inlined call that begins at the stop. */
    private static final int ALL = Integer.MAX_VALUE;

    private final Debugger debugger;
    private final Target target;
    private final Travel travel;
    private final Calls calls;
    private final Direction direction;

    /** How a motion arrived, and how many of the inlined calls that begin there are not yet entered. */
    record Outcome(Reason reason, int hidden) {
        static Outcome arrived(int hidden) {
            return new Outcome(new Reason.Arrived(), hidden);
        }
    }

    Mover(Debugger debugger, Travel travel, Direction direction) {
        this.debugger = debugger;
        this.target = debugger.target();
        this.travel = travel;
        this.calls = new Calls(debugger, travel);
        this.direction = direction;
    }

    Outcome perform(Motion motion, Frame selected, int hidden) {
        switch (motion.kind()) {
            case CONTINUE -> travel.to(direction, List::of, hit -> true);
            case STEP_INSTRUCTION -> {
                instructions(motion.count());
                return Outcome.arrived(0);
            }
            case NEXT_INSTRUCTION -> {
                Spot from = calls.here();
                calls.over(direction, from, calls.instruction(direction));
                return Outcome.arrived(0);
            }
            case FINISH -> {
                return finish(selected);
            }
            case STEP, NEXT, UNTIL, ADVANCE -> {
                if (motion.addresses().isEmpty()) {
                    LineStepper stepper = new LineStepper(debugger, travel, motion.kind() == Motion.Kind.STEP);
                    return Outcome.arrived(
                            direction == FORWARD
                                    ? stepper.forward(hidden, motion.kind() == Motion.Kind.UNTIL)
                                    : stepper.backward(hidden));
                }
                advance(motion.addresses(), selected, motion.kind() == Motion.Kind.UNTIL);
            }
        }
        return Outcome.arrived(ALL);
    }

    private void instructions(long count) {
        if (count == 1 || (direction == FORWARD && target.canGrow())) {
            // A live program cannot be probed, so wherever the move might pause it goes one by one.
            long left = count;
            for (;
                    left > 0
                            && (target.kind() != Target.Kind.LIVE
                                    || debugger.breakpoints().anyEnabled());
                    left--) {
                travel.instruction(direction);
            }
            if (left > 0) {
                travel.to(direction, new StopCondition.Instructions(travel.thread(), left));
            }
            return;
        }
        long origin = target.position();
        travel.probe(() -> travel.to(
                direction,
                () -> {
                    // A count cannot be taken up again after a pause.
                    if (target.position() != origin) {
                        target.seek(origin);
                    }
                    return List.of(new StopCondition.Instructions(travel.thread(), count));
                },
                hit -> true));
    }

    private Outcome finish(Frame frame) {
        Spot at = calls.here();
        long height = travel.heights().of(debugger.stack(), frame);
        Optional<LoadedFunction> function = frame.function();
        if (frame.kind() == Frame.Kind.INLINED && function.isPresent()) {
            if (direction == FORWARD) {
                leaveInlined(function.get(), height, at);
                return Outcome.arrived(ALL);
            }
            travel.probe(() -> backToInlinedCall(function.get(), height, at));
            int inside = at.modules().functionsAt(calls.here().pc()).indexOf(function.get());
            return Outcome.arrived(inside < 0 ? ALL : inside + 1);
        }
        if (frame.level() == 0 && at.isTrampoline()) {
            calls.leave(direction, at);
            return Outcome.arrived(ALL);
        }
        OptionalLong returnAddress = frame.returnAddress();
        Spot after = calls.leave(direction, height);
        // After a longjmp or an exception there is no value.
        if (direction == FORWARD && function.isPresent() && returnAddress.equals(OptionalLong.of(after.pc()))) {
            return ReturnValues.of(debugger.topContext(travel.thread()), function.get())
                    .map(value -> new Outcome(new Reason.Returned(value), ALL))
                    .orElse(Outcome.arrived(ALL));
        }
        return Outcome.arrived(ALL);
    }

    /** An inlined call has no instruction of its own: it is at its first, before it has been stepped into. */
    private void backToInlinedCall(LoadedFunction call, long height, Spot from) {
        Spot before = leaveInlined(call, height, from);
        long first = calls.instruction(FORWARD).pc();
        if (!call.contains(first) || (first != call.entry() && call.contains(first - 1))) {
            target.seek(before.position());
        }
    }

    private Spot leaveInlined(LoadedFunction call, long height, Spot from) {
        Spot at = from;
        while (Long.compareUnsigned(at.height(), height) < 0) {
            at = calls.leave(direction, at);
        }
        while (at.height() == height && call.contains(at.pc())) {
            long pc = at.pc();
            AddressRange range = call.ranges().stream()
                    .filter(r -> r.contains(pc))
                    .findFirst()
                    .orElseThrow();
            at = calls.over(direction, at, calls.leaveRange(direction, range));
        }
        return at;
    }

    /** Runs to one of the addresses, with {@code sameFrame} not in a deeper call, or until the frame is left. */
    private void advance(List<Long> addresses, Frame frame, boolean sameFrame) {
        long height = travel.heights().of(debugger.stack(), frame);
        boolean hasCaller = frame.caller().isPresent();
        travel.to(
                direction,
                () -> {
                    List<StopCondition> goals = new ArrayList<>();
                    addresses.forEach(
                            a -> goals.add(new StopCondition.Breakpoint(travel.process(), travel.thread(), a)));
                    if (hasCaller) {
                        goals.add(calls.leaving(height));
                    }
                    return goals;
                },
                hit -> !sameFrame
                        || hit.condition() instanceof StopCondition.LeavesFrame
                        || Long.compareUnsigned(calls.here().height(), height) >= 0);
    }
}
