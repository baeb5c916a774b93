package dev.backstep.engine.control;

import static dev.backstep.engine.target.Direction.BACKWARD;
import static dev.backstep.engine.target.Direction.FORWARD;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.FrameId;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.Target;
import java.util.List;
import java.util.Optional;

/** Moves one thread by instructions and by activations: through stubs, over calls and handlers, and out of frames. */
final class Calls {
    private final Debugger debugger;
    private final Target target;
    private final Travel travel;
    private final int thread;

    Calls(Debugger debugger, Travel travel) {
        this.debugger = debugger;
        this.target = debugger.target();
        this.travel = travel;
        this.thread = travel.thread();
    }

    Spot here() {
        Stack stack = debugger.unwind(thread);
        ModuleMap modules = debugger.symbols().modules(travel.process());
        Frame top = stack.top();
        FrameId id = top.id();
        return new Spot(
                target.position(),
                top.pc(),
                travel.heights().of(stack, top),
                modules.functionAt(top.pc())
                        .map(f -> f.entry())
                        .orElse(id.physical().function()),
                stack,
                modules,
                new Lines(modules, debugger.symbols().sources()));
    }

    Spot instruction(Direction direction) {
        travel.instruction(direction);
        return here();
    }

    Spot leaveRange(Direction direction, AddressRange range) {
        travel.to(direction, new StopCondition.LeavesRange(thread, range.start(), range.end()));
        return here();
    }

    StopCondition leaving(long height) {
        return travel.heights().leaving(height);
    }

    Spot leave(Direction direction, long height) {
        travel.to(direction, () -> List.of(leaving(height)), hit -> true);
        return here();
    }

    /** Leaves the innermost activation. A signal's trampoline and its handler count as one. */
    Spot leave(Direction direction, Spot from) {
        Spot at = from;
        if (at.isTrampoline()) {
            while (at.isTrampoline()) {
                at = instruction(direction);
            }
            if (direction == FORWARD) {
                return at;
            }
        }
        return leave(direction, at.height());
    }

    /** Goes over whatever the last move from {@code from} entered: a call, or a signal's handler. */
    Spot over(Direction direction, Spot from, Spot arrived) {
        Spot at = overHandlers(direction, from, arrived);
        while (at.isDeeperThan(from)) {
            at = overHandlers(direction, from, leave(direction, at));
        }
        return at;
    }

    Spot overHandlers(Direction direction, Spot from, Spot arrived) {
        Spot at = arrived;
        boolean entered = false;
        while (direction == FORWARD
                ? at.beginsHandler(from) || (entered && at.isTrampoline())
                : at.isTrampoline() && at.function() != from.function()) {
            at = leave(direction, at);
            entered = true;
        }
        return at;
    }

    /** Goes backwards out of the handlers that a jump to an activation abandons, to where the first signal came. */
    Spot backOutOfHandlers(Spot from, long landing) {
        Spot at = from;
        while (isInHandlerBelow(at, landing)) {
            at = leave(BACKWARD, at);
        }
        return at;
    }

    private boolean isInHandlerBelow(Spot spot, long height) {
        boolean inHandler = false;
        // Heights are not compared by size, since a handler's own stack may lie anywhere.
        for (Optional<Frame> at = Optional.of(spot.stack().top());
                at.isPresent();
                at = at.get().caller()) {
            if (at.get().kind() == Frame.Kind.SIGNAL) {
                inHandler = true;
            } else if (travel.heights().of(spot.stack(), at.get()) == height) {
                return inHandler;
            }
        }
        return false;
    }

    /** Goes forwards through PLT stubs, thunks and the loader's lazy binding, to the function that they lead to. */
    Spot throughStubs(Spot from) {
        Spot at = from;
        while (at.isStub()) {
            Optional<LoadedModule> loader = at.modules().moduleAt(at.pc()).filter(LoadedModule::isLoader);
            at = loader.isEmpty()
                    ? overHandlers(FORWARD, at, instruction(FORWARD))
                    : over(
                            FORWARD,
                            at,
                            leaveRange(
                                    FORWARD,
                                    new AddressRange(
                                            loader.get().start(), loader.get().end())));
        }
        return at;
    }

    /**
     * Goes backwards through code without lines until steppable code is reached, by undoing a jump or a call. Calls
     * that such code made are passed over whole, unless {@code intoCallees}.
     */
    Spot backToLines(Spot from, boolean intoCallees) {
        Spot at = from;
        while (!at.isSteppable()) {
            long pc = at.pc();
            AddressRange function = at.modules()
                    .symbolAt(pc)
                    .map(symbol -> new AddressRange(symbol.address(), symbol.address() + symbol.size()))
                    .filter(range -> range.contains(pc))
                    .orElse(at.modules()
                            .moduleAt(pc)
                            .filter(module -> !module.hasDebugInfo())
                            .map(module -> new AddressRange(module.start(), module.end()))
                            .orElse(new AddressRange(pc, pc + 1)));
            Spot next = overHandlers(BACKWARD, at, leaveRange(BACKWARD, function));
            // One call only: at the end of a longjmp or a throw, the unwind table gives the height of the landing.
            at = next.isDeeperThan(at) && !(intoCallees && next.isSteppable()) ? leave(BACKWARD, next) : next;
        }
        return at;
    }
}
