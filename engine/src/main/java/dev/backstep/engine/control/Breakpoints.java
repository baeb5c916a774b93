package dev.backstep.engine.control;

import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The user's breakpoints, watchpoints and catchpoints. The stops that stepping needs are never among them. */
public final class Breakpoints {
    private final Debugger debugger;
    private final Map<Integer, Breakpoint> byNumber = new TreeMap<>();
    private int lastNumber;

    Breakpoints(Debugger debugger) {
        this.debugger = debugger;
    }

    /** Adds a breakpoint on code, which is pending while nothing matches. If {@code setUp} throws, nothing is added. */
    public CodeBreakpoint add(CodeSpec spec, Consumer<Breakpoint> setUp) {
        return keep(new CodeBreakpoint(debugger, spec), setUp);
    }

    /** Watches an expression of the selected frame, or with {@code byLocation} the memory that it now names. */
    public Watchpoint watch(
            String expression, Watchpoint.Access access, boolean byLocation, Consumer<Breakpoint> setUp) {
        if (debugger.target().history().map(Target::kind).equals(Optional.of(Target.Kind.BRANCH_TRACE))) {
            throw new ControlException(
                    "Cannot set a watchpoint: a branch trace holds control flow only, and no data. Record in full mode.");
        }
        return keep(new Watchpoint(debugger, expression, access, byLocation), setUp);
    }

    /** Catches events of some kinds: those with one of the values, or all if there are none. */
    public Catchpoint catching(List<Happening.Kind> kinds, Set<Long> values, Consumer<Breakpoint> setUp) {
        return keep(new Catchpoint(debugger, kinds, values), setUp);
    }

    public List<Breakpoint> all() {
        return List.copyOf(byNumber.values());
    }

    public Breakpoint get(int number) {
        Breakpoint breakpoint = byNumber.get(number);
        if (breakpoint == null) {
            throw new ControlException("No breakpoint number " + number + ".");
        }
        return breakpoint;
    }

    /** The number given out last, or 0. */
    public int lastNumber() {
        return lastNumber;
    }

    public void delete(Breakpoint breakpoint) {
        byNumber.remove(breakpoint.number());
    }

    boolean isInForce(Breakpoint breakpoint) {
        return breakpoint.isEnabled() && byNumber.containsKey(breakpoint.number());
    }

    boolean anyEnabled() {
        return byNumber.values().stream().anyMatch(Breakpoint::isEnabled);
    }

    Traps arm() {
        return new Traps(
                debugger,
                byNumber.values().stream().filter(Breakpoint::isEnabled).toList());
    }

    /** Notes that memory may differ from what the watchpoints last saw. */
    void forgetValues() {
        for (Breakpoint breakpoint : byNumber.values()) {
            if (breakpoint instanceof Watchpoint watchpoint) {
                watchpoint.forgetValue();
            }
        }
    }

    /** The watchpoints whose frames a jump in time has left behind. */
    List<Reason> lostScopes() {
        List<Reason> ended = new ArrayList<>();
        for (Breakpoint breakpoint : byNumber.values()) {
            if (breakpoint instanceof Watchpoint watchpoint && watchpoint.isEnabled() && watchpoint.hasLostScope()) {
                ended.add(new Reason.WatchEnded(watchpoint));
            }
        }
        return ended;
    }

    /** Deletes those that a stop has used up. */
    void retire(List<Reason> reasons) {
        for (Reason reason : reasons) {
            if (reason instanceof Reason.WatchEnded ended) {
                delete(ended.breakpoint());
            } else if (reason instanceof Reason.Triggered hit
                    && hit.breakpoint().isTemporary()) {
                delete(hit.breakpoint());
            }
        }
    }

    private <B extends Breakpoint> B keep(B breakpoint, Consumer<Breakpoint> setUp) {
        setUp.accept(breakpoint);
        breakpoint.setNumber(++lastNumber);
        byNumber.put(lastNumber, breakpoint);
        debugger.workspace().set("bpnum", lastNumber);
        return breakpoint;
    }
}
