package dev.backstep.engine.control;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The legs of one move of the user's. Each leg runs to a goal with the user's breakpoints in force, and throws {@link
 * Halt} if anything else ends the move first, so that stepping reads as straight-line code.
 *
 * <p>A leg may stop and go on unseen, to bind breakpoints to newly mapped code or to let a front end edit them. Its
 * goals are asked for afresh each time.
 */
final class Travel {
    /** Deaths that end a move in whichever process they happen. Others, such as SIGPIPE in a pipeline, are routine. */
    private static final Set<String> CRASHES =
            Set.of("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT", "SIGTRAP", "SIGSYS");

    private final Debugger debugger;
    private final Target target;
    private final Driver driver;
    private final int thread;
    private final int process;
    private final boolean followsThread;
    private final Heights heights;
    private boolean probing;

    Travel(Debugger debugger, Driver driver, Motion motion) {
        this.debugger = debugger;
        this.target = debugger.target();
        this.driver = driver;
        this.thread = debugger.thread();
        this.process = debugger.process();
        this.followsThread = motion.kind() != Motion.Kind.CONTINUE;
        this.heights = new Heights(debugger, motion.direction());
    }

    Heights heights() {
        return heights;
    }

    int thread() {
        return thread;
    }

    int process() {
        return process;
    }

    List<Hit> to(Direction direction, StopCondition goal) {
        return to(direction, () -> List.of(goal), hit -> true);
    }

    void instruction(Direction direction) {
        to(direction, new StopCondition.Instructions(thread, 1));
    }

    /** A run begins before the first instruction, so unlike other moves it stops at a breakpoint there. */
    void haltAtFirstInstruction() {
        List<Reason> reasons = new ArrayList<>();
        debugger.breakpoints().arm().judgeNewSites(new Traps(debugger, List.of()), reasons);
        if (!reasons.isEmpty()) {
            throw new Halt(thread, reasons);
        }
    }

    /** Runs until one of the goals is met and wanted, and returns those that were. */
    List<Hit> to(Direction direction, Supplier<List<StopCondition>> goals, Predicate<Hit> wanted) {
        while (true) {
            if (driver.isInterrupted()) {
                throw new Halt(thread, new Reason.Interrupted());
            }
            Leg leg = new Leg(direction, Set.copyOf(goals.get()), wanted);
            StopEvent event = driver.await(new Move(direction, leg.conditions(), leg::judge));
            if (event instanceof StopEvent.Failed failed) {
                throw new Halt(failed.thread(), new Reason.Failed(failed.message()));
            }
            if (event instanceof StopEvent.HistoryEnded ended) {
                throw new Halt(followsThread ? thread : ended.thread(), new Reason.HistoryEnded(direction));
            }
            leg.conclude();
            heights.calibrate();
            if (driver.hasPausedTasks()) {
                debugger.forgetFrames();
                driver.runPausedTasks();
            }
            if (!leg.reached.isEmpty()) {
                return leg.reached;
            }
        }
    }

    /**
     * Runs a search that may overshoot, and so must not see the user's breakpoints. Then, if there are any, travels the
     * stretch to where it ended again with them in force.
     */
    void probe(Runnable search) {
        long origin = target.position();
        Halt halt = null;
        probing = true;
        try {
            search.run();
        } catch (Halt early) {
            halt = early;
        } finally {
            probing = false;
        }
        long found = target.position();
        if (found != origin && debugger.breakpoints().anyEnabled()) {
            target.seek(origin);
            to(found < origin ? Direction.BACKWARD : Direction.FORWARD, new StopCondition.AtPosition(found));
        }
        if (halt != null) {
            throw halt;
        }
    }

    /** One resumption. The target's searching thread fills it in while the event loop's thread waits. */
    private final class Leg {
        final List<Hit> reached = new ArrayList<>();
        private final Direction direction;
        private final Set<StopCondition> goals;
        private final Predicate<Hit> wanted;
        private final Traps traps;
        private final List<Reason> reasons = new ArrayList<>();
        private int stoppedThread = thread;

        Leg(Direction direction, Set<StopCondition> goals, Predicate<Hit> wanted) {
            this.direction = direction;
            this.goals = goals;
            this.wanted = wanted;
            this.traps = probing
                    ? new Traps(debugger, List.of())
                    : debugger.breakpoints().arm();
        }

        List<StopCondition> conditions() {
            Set<StopCondition> all = new LinkedHashSet<>(goals);
            all.addAll(traps.conditions());
            if (direction == Direction.FORWARD) {
                all.add(new StopCondition.Catch(Happening.Kind.PROCESS_END));
            }
            if (direction == Direction.FORWARD && target.kind() == Target.Kind.LIVE) {
                all.add(new StopCondition.Catch(Happening.Kind.FATAL_SIGNAL));
            }
            if (followsThread) {
                all.add(new StopCondition.Catch(edgeOfThread()));
            }
            return List.copyOf(all);
        }

        boolean judge(StopEvent.Met met) {
            boolean atEdge = false;
            for (Hit hit : met.hits()) {
                int known = reasons.size();
                traps.judge(hit, reasons);
                Happening happening = hit.happening();
                if (happening != null) {
                    atEdge |= followsThread && happening.kind() == edgeOfThread() && happening.thread() == thread;
                    noteEnd(happening);
                }
                if (known == 0 && !reasons.isEmpty()) {
                    stoppedThread = hit.thread();
                }
                if (goals.contains(hit.condition()) && wanted.test(hit)) {
                    reached.add(hit);
                }
            }
            if (atEdge && reasons.isEmpty() && (direction == Direction.FORWARD || reached.isEmpty())) {
                boolean first = direction == Direction.BACKWARD && met.position() == target.start();
                reasons.add(first ? new Reason.HistoryEnded(direction) : new Reason.ThreadEdge(direction));
            }
            return !reasons.isEmpty() || !reached.isEmpty() || traps.areStale();
        }

        /** Throws if the stop is one for the user. */
        void conclude() {
            if (reasons.isEmpty() && traps.areStale()) {
                stoppedThread = target.runningThread();
                debugger.breakpoints().arm().judgeNewSites(traps, reasons);
            }
            if (!reasons.isEmpty()) {
                throw new Halt(stoppedThread, reasons);
            }
        }

        private Happening.Kind edgeOfThread() {
            return direction == Direction.FORWARD ? Happening.Kind.THREAD_END : Happening.Kind.THREAD_START;
        }

        private void noteEnd(Happening happening) {
            boolean foretold = happening.kind() == Happening.Kind.FATAL_SIGNAL;
            if (direction != Direction.FORWARD || !(foretold || happening.kind() == Happening.Kind.PROCESS_END)) {
                return;
            }
            int ended = debugger.processOf(happening.thread());
            int value = (int) (foretold ? -happening.value() : happening.value());
            boolean ours = ended == 1 || (ended == process && (followsThread || value < 0));
            if (value < 0 && (ours || CRASHES.contains(Signals.name(-value)))) {
                reasons.add(
                        foretold || target.kind() != Target.Kind.LIVE
                                ? new Reason.Signalled(-value)
                                : new Reason.Killed(-value));
            } else if (ours) {
                reasons.add(new Reason.Exited(ended, value));
            }
        }
    }
}
