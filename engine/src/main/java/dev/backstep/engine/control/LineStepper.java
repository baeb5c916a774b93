package dev.backstep.engine.control;

import static dev.backstep.engine.target.Direction.BACKWARD;
import static dev.backstep.engine.target.Direction.FORWARD;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.Target;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One step or next, in either direction.
 *
 * <p>Both directions rest on one rule, {@link #stopsAt}, which looks only at two successive <em>visible</em> spots of
 * the thread. Signal handlers, code without lines and all that it calls, and for a next every call, are invisible.
 * Forwards, the rule is tried at each new line. Backwards, the thread goes back to the spot before the current line's
 * visit, and the same rule is tried on that pair. So the two visit the same stops.
 *
 * <p>Each method returns how many inlined calls are to be hidden at the stop: at the first instruction of one, the user
 * is first shown the line that calls it.
 */
final class LineStepper {
    /** After this many calls from one line, a next stops having the target report each of them. */
    private static final int CALLS_BEFORE_SPRINT = 8;

    private final Target target;
    private final Travel travel;
    private final Calls calls;
    private final boolean entersCalls;
    /** For a next, the function and inlined calls that it is in. */
    private @Nullable List<Subprogram> scope;

    private int hiddenAtStop;

    LineStepper(Debugger debugger, Travel travel, boolean entersCalls) {
        this.target = debugger.target();
        this.travel = travel;
        this.calls = new Calls(debugger, travel);
        this.entersCalls = entersCalls;
    }

    /** With {@code pastLoop}, as for {@code until}, lines at lower addresses of the function are passed. */
    int forward(int hidden, boolean pastLoop) {
        if (entersCalls && hidden > 0) {
            return hidden - 1;
        }
        Spot at = calls.here();
        if (at.isSteppable()) {
            enterScope(at, at.pc(), hidden);
        } else {
            at = outOfOpaqueCode(at);
            if (!at.isSteppable()) {
                return 0;
            }
            enterScope(at, at.pc() - 1, 0);
            if (at.lines().startsStatement(at.pc())) {
                return at.lines().callsBeginningAt(at.pc());
            }
        }
        Spot first = at;
        AddressRange range = at.lines().rangeAt(at.pc(), scope);
        AddressRange loop =
                new AddressRange(pastLoop ? Math.min(at.function(), range.start()) : 0, pastLoop ? range.end() : 0);
        int legs = 0;
        while (true) {
            boolean inLoop = at.height() == first.height() && loop.contains(at.pc());
            AddressRange next = inLoop ? loop : at.lines().rangeAt(at.pc(), scope);
            legs = next.equals(range) ? legs + 1 : 0;
            range = next;
            Lines.Key key = at.lines().keyAt(inLoop ? first.pc() : at.pc(), scope);
            Spot now = visibleAfter(at, leaveLine(FORWARD, at, range, legs));
            if (!now.isSteppable()) {
                return 0;
            }
            boolean stillInLoop = now.height() == first.height() && loop.contains(now.pc());
            if (!stillInLoop && stopsAt(at, key, now)) {
                return hiddenAt(at, key, now);
            }
            at = now;
        }
    }

    int backward(int hidden) {
        travel.probe(() -> hiddenAtStop = searchBackward(hidden));
        return hiddenAtStop;
    }

    private int searchBackward(int hidden) {
        Spot origin = calls.here();
        Spot at;
        if (origin.isSteppable()) {
            enterScope(origin, origin.pc(), hidden);
            at = visibleBefore(origin, calls.instruction(BACKWARD));
            Lines.Key key = keyOf(at);
            if (entersCalls && stopsAt(at, key, origin) && hidden < hiddenAt(at, key, origin)) {
                target.seek(origin.position());
                return hidden + 1;
            }
        } else {
            if (!origin.hasSteppableCaller() && steppableMains(origin).isEmpty()) {
                calls.leave(BACKWARD, origin);
                return 0;
            }
            at = origin.hasSteppableCaller() ? outToCaller(origin) : calls.backToLines(origin, true);
            enterScope(at, at.pc(), 0);
        }
        AddressRange range = null;
        int legs = 0;
        while (true) {
            AddressRange next = at.lines().rangeAt(at.pc(), scope);
            legs = next.equals(range) ? legs + 1 : 0;
            range = next;
            Lines.Key key = keyOf(at);
            List<Subprogram> scopeOfLine = scope;
            Spot outside = leaveLine(BACKWARD, at, range, legs);
            if (!key.isPrologue() && !outside.isSteppable() && at.isDeeperThan(outside)) {
                // A call from code without lines: its target is a stop, even if nothing visible came before.
                Spot entry = calls.instruction(FORWARD);
                if (entry.pc() == at.function()) {
                    return callsBelowScope(entry);
                }
                target.seek(outside.position());
            }
            Spot before = visibleBefore(at, outside);
            Lines.Key keyBefore = keyOf(before);
            if (!key.isPrologue() && (!keyBefore.equals(key) || before.height() != at.height())) {
                List<Subprogram> scopeBefore = scope;
                scope = scopeOfLine;
                Spot entry = entryOfLine(outside, before, isSprint(at, legs));
                if (entry.isSteppable() && stopsAt(before, keyBefore, entry)) {
                    return entersCalls ? 0 : hiddenAt(before, keyBefore, entry);
                }
                scope = scopeBefore;
                target.seek(before.position());
            }
            at = before;
        }
    }

    /** The first spot of the visit to a line that a move backwards has just left, to {@code outside}. */
    private Spot entryOfLine(Spot outside, Spot before, boolean sprinted) {
        if (outside.position() != target.position()) {
            target.seek(outside.position());
        }
        Spot entry = calls.instruction(FORWARD);
        // A sprint passes calls unseen, so the instruction that it stopped at may make one.
        return sprinted && outside.height() == before.height() ? calls.over(FORWARD, outside, entry) : entry;
    }

    /** The rule: whether a step stops at {@code now}, given the visible spot before it and that spot's key. */
    private boolean stopsAt(Spot before, Lines.Key keyBefore, Spot now) {
        Lines.Key key = keyOf(now);
        if (key.isPrologue()) {
            return false;
        }
        boolean called = now.pc() == now.function() && now.height() != before.height();
        if (called || (keyBefore.isPrologue() && now.pc() == now.modules().afterPrologue(now.function()))) {
            return true;
        }
        return !key.equals(keyBefore)
                && now.lines().startsStatement(now.pc())
                && callsBelowScope(now) <= now.lines().callsBeginningAt(now.pc());
    }

    private int hiddenAt(Spot before, Lines.Key keyBefore, Spot now) {
        if (!entersCalls) {
            return callsBelowScope(now);
        }
        List<Subprogram> chain = now.lines().chainAt(now.pc());
        int entered = chain.size() - Lines.shownDepth(chain, before.lines().chainAt(before.pc()));
        int hidden = Math.min(entered, now.lines().callsBeginningAt(now.pc()));
        if (hidden == 0) {
            return 0;
        }
        int outer = chain.size() - hidden;
        boolean callLineWasShown = keyBefore.equals(
                new Lines.Key(chain.get(outer - 1), chain.get(outer).callLine()));
        return callLineWasShown ? hidden - 1 : hidden;
    }

    private int callsBelowScope(Spot at) {
        List<Subprogram> within = scope;
        if (within == null) {
            return 0;
        }
        List<Subprogram> chain = at.lines().chainAt(at.pc());
        return chain.size() - Lines.shownDepth(chain, within);
    }

    private Lines.Key keyOf(Spot at) {
        return at.lines().keyAt(at.pc(), scope);
    }

    private void enterScope(Spot at, long pc, int hidden) {
        if (!entersCalls) {
            List<Subprogram> chain = at.lines().chainAt(pc);
            scope = chain.subList(0, Math.max(0, chain.size() - hidden));
        }
    }

    /** Goes on from where a move left {@code from} to the next visible spot, or to where no caller has lines. */
    private Spot visibleAfter(Spot from, Spot arrived) {
        Spot at = calls.overHandlers(FORWARD, from, arrived);
        if (entersCalls) {
            at = calls.throughStubs(at);
        } else {
            at = calls.over(FORWARD, from, at);
            if (at.height() == from.height() && at.function() != from.function()) {
                at = calls.leave(FORWARD, at); // a tail call
            }
        }
        while (!at.isSteppable() && (at.isDeeperThan(from) || at.hasSteppableCaller())) {
            at = calls.overHandlers(FORWARD, at, calls.leave(FORWARD, at));
        }
        if (at.height() != from.height()) {
            enterScope(at, at.pc() - 1, 0);
        }
        return at;
    }

    /** Goes on backwards from where a move left {@code from} to the visible spot before. */
    private Spot visibleBefore(Spot from, Spot arrived) {
        Spot at = calls.overHandlers(BACKWARD, from, arrived);
        if (!entersCalls) {
            at = calls.over(BACKWARD, from, at);
        } else if (!at.isSteppable() && at.isDeeperThan(from)) {
            at = backOverOpaqueCall(from, at);
        }
        if (!at.isSteppable()) {
            at = at.isStub() || at.height() == from.height() ? calls.backToLines(at, false) : outToCaller(at);
        }
        if (at.height() != from.height() || at.function() != from.function()) {
            enterScope(at, at.pc(), 0);
        }
        return at;
    }

    /**
     * Goes back over a call that ended in code without lines. If it did not begin there, a step forwards would have
     * entered it, and the spot before is where it left its lines: at a tail call, a longjmp, a throw or a return to a
     * thunk.
     */
    private Spot backOverOpaqueCall(Spot from, Spot last) {
        Spot call = calls.over(BACKWARD, from, last);
        if (call.isSteppable()
                && !calls.throughStubs(calls.instruction(FORWARD)).isSteppable()) {
            target.seek(call.position());
            return calls.here();
        }
        target.seek(last.position());
        Spot at = calls.backToLines(calls.here(), last.modules().isThunk(last.pc()));
        return calls.backOutOfHandlers(at, from.height());
    }

    /** Backwards to the call that the nearest steppable caller made. With no such caller, to the thread's start. */
    private Spot outToCaller(Spot from) {
        if (!from.hasSteppableCaller()) {
            travel.to(BACKWARD, List::of, hit -> true);
        }
        Spot at = from;
        while (!at.isSteppable()) {
            at = calls.leave(BACKWARD, at);
        }
        return at;
    }

    /** Forwards to the nearest steppable caller. With none, as in the loader, to {@code main} or out of the frame. */
    private Spot outOfOpaqueCode(Spot from) {
        Spot at = entersCalls ? calls.throughStubs(from) : from;
        if (!at.isSteppable() && !at.hasSteppableCaller()) {
            List<StopCondition> mains = steppableMains(at);
            if (mains.isEmpty()) {
                return calls.leave(FORWARD, at);
            }
            travel.to(FORWARD, () -> mains, hit -> true);
            throw new Halt(travel.thread(), new Reason.Arrived());
        }
        while (!at.isSteppable() && at.hasSteppableCaller()) {
            at = calls.leave(FORWARD, at);
        }
        return at;
    }

    private List<StopCondition> steppableMains(Spot at) {
        return new CodeSpec.Main()
                .resolve(at.modules()).stream()
                        .filter(place -> at.lines().isSteppable(place.address()))
                        .map(place -> breakpointAt(place.address()))
                        .toList();
    }

    private boolean isSprint(Spot at, int legs) {
        return !entersCalls
                && legs >= CALLS_BEFORE_SPRINT
                && at.modules().functionAt(at.pc()).isPresent();
    }

    /**
     * Leaves a range, or stops at a call or return. A sprint passes those too, by breaking at every other address of
     * the function: a loop on one line may make millions of calls.
     */
    private Spot leaveLine(Direction direction, Spot at, AddressRange range, int legs) {
        if (!isSprint(at, legs)) {
            return calls.leaveRange(direction, range);
        }
        List<StopCondition> elsewhere = new ArrayList<>();
        for (AddressRange part : at.modules().functionAt(at.pc()).orElseThrow().ranges()) {
            for (long address = part.start(); address != part.end(); address++) {
                if (!range.contains(address)) {
                    elsewhere.add(breakpointAt(address));
                }
            }
        }
        travel.to(
                direction,
                () -> {
                    List<StopCondition> goals = new ArrayList<>(elsewhere);
                    goals.add(calls.leaving(at.height()));
                    return goals;
                },
                hit -> hit.condition() instanceof StopCondition.LeavesFrame
                        || !calls.here().isDeeperThan(at));
        return calls.here();
    }

    private StopCondition breakpointAt(long address) {
        return new StopCondition.Breakpoint(travel.process(), travel.thread(), address);
    }
}
