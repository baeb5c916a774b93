package dev.backstep.recorder.live;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.Supervisor;
import dev.backstep.recorder.process.Toolkit;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.step.Forms;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One move of a live program. All threads take their turns as ever; one that is being stepped just takes them an
 * instruction at a time.
 */
final class LiveMove implements Schedule {
    /** After this many steps in one range, its exits become stop points and the rest of it runs at full speed. */
    private static final int STEPS_BEFORE_FENCING = 200;

    private static final int MAX_FENCED_BYTES = 1 << 16;

    final Conditions conditions;

    private final Move move;
    private final Toolkit tools;
    private final Supervisor supervisor;
    private final LiveState state;
    private final Happenings happenings;
    private final Schedule fair = new RoundRobin();
    private final Set<Long> stopPoints;
    private final Map<StopCondition.LeavesRange, Set<Long>> fences = new HashMap<>();
    private @Nullable GuestThread first;
    private GuestThread current;

    /** The thread that stopped last goes on first. */
    LiveMove(
            Move move, Toolkit tools, Supervisor supervisor, LiveState state, Happenings happenings, GuestThread from) {
        this.move = move;
        this.tools = tools;
        this.supervisor = supervisor;
        this.state = state;
        this.happenings = happenings;
        conditions = new Conditions(move.conditions(), state);
        stopPoints = conditions.breakpointAddresses();
        current = from;
        first = from;
    }

    /** The thread that ran last. */
    GuestThread current() {
        return current;
    }

    StopEvent run(BooleanSupplier interrupted) {
        tools.translations.stopAt(stopPoints);
        tools.translations.scrutinise(conditions.scrutiny());
        supervisor.observe(conditions);
        supervisor.pass(current);
        while (true) {
            state.dropEnded();
            long before = supervisor.position();
            Turn turn = supervisor.turn(this, interrupted);
            supervisor.settle(interrupted);
            state.add(supervisor.tree);
            if (turn != null) {
                current = turn.thread();
                examine(turn, before);
            }
            for (Happening happening : happenings.take(current.number, current.process())) {
                conditions.happened(happening);
            }
            List<Hit> hits = conditions.takeHits();
            if (!hits.isEmpty()) {
                int thread = hits.stream().anyMatch(hit -> hit.thread() == current.number)
                        ? current.number
                        : hits.get(0).thread();
                StopEvent.Met met = new StopEvent.Met(supervisor.position(), thread, hits);
                if (move.filter().test(met)) {
                    return met;
                }
            }
            if (supervisor.rootExit() != null) {
                return new StopEvent.HistoryEnded(supervisor.position(), current.number, Direction.FORWARD);
            } else if (turn == null) {
                int thread = state.has(current.number)
                        ? current.number
                        : state.threads().get(0).number();
                return new StopEvent.Interrupted(supervisor.position(), thread);
            }
        }
    }

    @Override
    public Choice choose(Collection<GuestThread> ready, @Nullable Turn last) {
        Choice choice = fair.choose(ready, last);
        GuestThread thread = first != null && ready.contains(first) ? first : choice.thread();
        first = null;
        thread.frameBound = conditions.frameBound(thread.number);
        boolean single = conditions.countsSteps(thread.number);
        for (StopCondition.LeavesRange range : conditions.of(StopCondition.LeavesRange.class)) {
            single |= range.thread() == thread.number && !isFencedIn(thread, range);
        }
        return new Choice(thread, single ? 0 : choice.roomBytes());
    }

    private void examine(Turn turn, long before) {
        GuestThread thread = turn.thread();
        if (supervisor.position() != before) {
            happenings.ran(thread.number);
        }
        SignalInfo signal = thread.pendingSignal;
        if (signal != null && signal.number() == Signals.SIGINT && signal.code() == SignalInfo.FROM_KERNEL) {
            thread.pendingSignal = null; // Ctrl-C on the terminal is meant for the debugger
        } else if (signal != null && isFatal(thread, signal)) {
            happenings.foretell(thread.number, signal.number());
        }
        boolean isStuck = supervisor.position() == before && turn.ending() != Ending.STOP_POINT;
        if (!isStuck || (signal == null && turn.ending() == Ending.SIGNAL)) {
            conditions.arrived(thread, supervisor.position(), turn.ending() == Ending.SYSCALL);
            supervisor.pass(thread);
        }
    }

    private static boolean isFatal(GuestThread thread, SignalInfo signal) {
        long bit = SignalInfo.bit(signal.number());
        boolean isHandled = (ThreadStatus.caughtSignals(thread.tid) & ~thread.blockedOfOurs & bit) != 0;
        boolean isIgnored =
                (ThreadStatus.ignoredSignals(thread.tid) & bit) != 0 || !Signals.endsByDefault(signal.number());
        return !isHandled && (signal.isFault() || !isIgnored);
    }

    /** Whether the thread can run freely, because it will come to a stop point before it can leave the range. */
    private boolean isFencedIn(GuestThread thread, StopCondition.LeavesRange range) {
        if (conditions.stepsOf(thread.number) < STEPS_BEFORE_FENCING
                || range.end() - range.start() > MAX_FENCED_BYTES) {
            return false;
        }
        Set<Long> inside = fences.get(range);
        if (inside == null) {
            inside = fence(thread, range);
            fences.put(range, inside);
            tools.translations.stopAt(stopPoints);
        }
        return inside.contains(thread.pc());
    }

    /** Adds a range's exits to the stop points, and returns the addresses of its other instructions. */
    private Set<Long> fence(GuestThread thread, StopCondition.LeavesRange range) {
        byte[] code = new byte[(int) (range.end() - range.start()) + Forms.MAX_LENGTH];
        int limit = thread.read(range.start(), code, 0, code.length);
        Set<Long> inside = new HashSet<>();
        long pc = range.start();
        while (pc < range.end()) {
            Form form = tools.forms.decode(code, (int) (pc - range.start()), limit);
            if (form == null) {
                return Set.of();
            }
            Flow flow = form.recipe().flow();
            if (flow == Flow.BRANCH || flow == Flow.JUMP) {
                long target = pc + form.instruction().getNearBranchTarget();
                if (target < range.start() || target >= range.end()) {
                    stopPoints.add(target);
                }
            }
            (flow == Flow.NEXT || flow == Flow.BRANCH || flow == Flow.JUMP ? inside : stopPoints).add(pc);
            pc += form.length();
        }
        stopPoints.add(pc);
        return inside;
    }
}
