package dev.backstep.engine.control;

import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.FrameId;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.loop.EventLoop;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A debugging session on one target: the selected thread and frame, the breakpoints, and moves. It prints nothing, and
 * every front end sits on it. All calls but {@link #interrupt} are made on the thread that runs its {@link #loop}.
 */
public final class Debugger implements AutoCloseable {
    /** Hears what happens during moves. */
    public interface Listener {
        default void stopped(Stop stop) {}

        /** Called a few times a second during a long move. */
        default void progressed(long position) {}

        /** A log point's message. Called on the target's searching thread. */
        default void logged(String text) {}
    }

    private final Target target;
    private final Symbols symbols;
    private final EventLoop loop = new EventLoop();
    private final Workspace workspace = new Workspace();
    private final Breakpoints breakpoints = new Breakpoints(this);
    private final List<Listener> listeners = new CopyOnWriteArrayList<>();
    private final Driver driver;
    private int thread;
    private int level;
    /** The thread of the last stop, and how many inlined calls that begin at its pc it has not yet stepped into. */
    private int stoppedThread;

    private int hidden;
    private @Nullable Stack stack;
    private @Nullable SyscallPair syscall;
    private long epoch;
    private boolean running;
    private boolean justRestarted;

    /** Takes over a stopped target. {@code warnings} hears of damaged or missing debug information. */
    public Debugger(Target target, Consumer<String> warnings) {
        this.target = target;
        this.symbols = new Symbols(target, warnings);
        this.driver = new Driver(target, loop, position -> listeners.forEach(l -> l.progressed(position)));
        this.thread = target.runningThread();
    }

    public EventLoop loop() {
        return loop;
    }

    public Target target() {
        return target;
    }

    public Symbols symbols() {
        return symbols;
    }

    public Workspace workspace() {
        return workspace;
    }

    public Breakpoints breakpoints() {
        return breakpoints;
    }

    public void addListener(Listener listener) {
        listeners.add(listener);
    }

    /** The selected thread's number. */
    public int thread() {
        return thread;
    }

    /** The number of the selected thread's process. */
    public int process() {
        return processOf(thread);
    }

    public int processOf(int number) {
        for (ThreadInfo info : target.threads()) {
            if (info.number() == number) {
                return info.process();
            }
        }
        throw new ControlException("Unknown thread " + number + ".");
    }

    public boolean hasThread(int number) {
        return target.threads().stream().anyMatch(info -> info.number() == number);
    }

    /** Selects a thread, and its innermost frame. */
    public void selectThread(int number) {
        if (!hasThread(number)) {
            throw new ControlException("Unknown thread " + number + ".");
        }
        thread = number;
        level = 0;
        stack = null;
    }

    public ModuleMap modules() {
        return symbols.modules(process());
    }

    /** The selected thread's stack. */
    public Stack stack() {
        if (stack == null) {
            stack = stack(thread);
        }
        return stack;
    }

    public Stack stack(int number) {
        Stack whole = unwind(number);
        return whole.hidingInlined(hiddenIn(number, whole));
    }

    /** The selected frame. */
    public Frame frame() {
        return stack().frame(level).orElseGet(() -> stack().top());
    }

    public void selectFrame(int wanted) {
        if (wanted < 0 || stack().frame(wanted).isEmpty()) {
            throw new ControlException("No frame at level " + wanted + ".");
        }
        level = wanted;
    }

    /** Where expressions are evaluated: in the selected frame. */
    public Context context() {
        return Context.of(target, thread, frame());
    }

    public Value evaluate(String expression) {
        Context context = context();
        return Expression.parse(expression, context, workspace).evaluate(context);
    }

    /** Notes that the target was written to, or moved other than through this class. */
    public void stateChanged() {
        forgetFrames();
        breakpoints.forgetValues();
        if (!hasThread(thread)) {
            selectThread(target.runningThread());
        }
    }

    /** Whether a live program has ended, and left no history. */
    public boolean isGone() {
        return target.kind() == Target.Kind.LIVE && !target.canGrow();
    }

    /** Changes whenever frames and values that were handed out go stale. */
    public long epoch() {
        return epoch;
    }

    /** Whether a move is under way. If so, a task that reads the target must go through {@link #whilePaused}. */
    public boolean isRunning() {
        return running;
    }

    /** Runs a task with the target readable: at once if it is stopped, or else in a pause of the move. */
    public void whilePaused(Runnable task) {
        driver.whilePaused(task);
    }

    /** Ends the current move, if there is one. Any thread may call it. */
    public void interrupt() {
        driver.interrupt();
    }

    /** Moves, and returns at the stop. The event loop runs meanwhile, so tasks posted to it are served. */
    public Stop move(Motion motion) {
        requireStopped();
        if (isGone()) {
            throw new ControlException("The program is not being run.");
        }
        if (motion.kind() == Motion.Kind.FINISH && frame().caller().isEmpty()) {
            throw new ControlException("\"finish\" not meaningful in the outermost frame.");
        }
        Stop stop;
        running = true;
        driver.begin();
        try {
            stop = moveOnce(motion);
            long steps = motion.kind() == Motion.Kind.STEP_INSTRUCTION ? 1 : motion.count();
            for (long done = 1; done < steps && stop.has(Reason.Arrived.class); done++) {

                stop = moveOnce(motion);
            }
        } catch (RuntimeException e) {
            stateChanged();
            throw e;
        } finally {
            running = false;
            driver.runPausedTasks();
        }
        return announce(stop);
    }

    /** Jumps to a position, passing all breakpoints, and selects the thread that runs there. */
    public Stop goTo(long position) {
        return goTo(position, 0);
    }

    /** Jumps to a position, and selects a given thread if it exists there. */
    public Stop goTo(long position, int preferredThread) {
        requireStopped();
        if (position < target.start() || position > target.end()) {
            throw new ControlException("Position " + position + " is outside the recorded history, which runs from "
                    + target.start() + " to " + target.end() + ".");
        }
        target.seek(position);
        breakpoints.forgetValues();
        return announce(arrive(preferredThread, List.of(new Reason.Arrived()), 0));
    }

    /** Goes to the program's beginning, with the breakpoints kept. */
    public void restart() {
        requireStopped();
        target.restart();
        breakpoints.forgetValues();
        arrive(0, List.of(), 0);
        justRestarted = true;
    }

    /**
     * Makes a move of the caller's own, in which the user's breakpoints play no part. As in {@link #move}, the event
     * loop runs meanwhile. The move must bear being taken up again after a pause.
     */
    public StopEvent search(Move move) {
        requireStopped();
        running = true;
        driver.begin();
        try {
            StopEvent event = driver.await(move);
            while (event instanceof StopEvent.Interrupted && !driver.isInterrupted()) {
                forgetFrames();
                driver.runPausedTasks();
                event = driver.await(move);
            }
            return event;
        } finally {
            running = false;
            stateChanged();
            driver.runPausedTasks();
        }
    }

    /** Whether any process maps some code now. */
    public boolean isMapped(CodeSpec spec) {
        return target.processes().stream()
                .anyMatch(process ->
                        !spec.resolve(symbols.modules(process.number())).isEmpty());
    }

    /** Whether any process maps some code anywhere in a recorded history. If interrupted, it says yes. */
    public boolean isEverMapped(CodeSpec spec) {
        long origin = target.position();
        int selected = thread;
        int selectedLevel = level;
        Set<ModuleMap> tried = Collections.newSetFromMap(new WeakHashMap<>());
        BooleanSupplier found = () -> target.processes().stream()
                .map(process -> symbols.modules(process.number()))
                .anyMatch(
                        modules -> tried.add(modules) && !spec.resolve(modules).isEmpty());
        List<StopCondition> mapping = List.of(new StopCondition.Catch(Happening.Kind.CODE_MAPPED));
        try {
            target.seek(target.start());
            return found.getAsBoolean()
                    || !(search(new Move(Direction.FORWARD, mapping, met -> found.getAsBoolean()))
                            instanceof StopEvent.HistoryEnded);
        } finally {
            target.seek(origin);
            thread = selected;
            level = selectedLevel;
            stateChanged();
        }
    }

    @Override
    public void close() {
        driver.close();
        target.close();
    }

    Stack unwind(int number) {
        return Stack.of(target, symbols, number);
    }

    Optional<Frame> find(int number, FrameId id) {
        return hasThread(number) ? unwind(number).find(id) : Optional.empty();
    }

    Context topContext(int number) {
        return Context.top(target, symbols, number);
    }

    /** A thread's innermost frame but for some inlined calls, to look at once and drop. */
    Context glance(int number, int inlinedCalls) {
        return Context.of(
                target,
                number,
                Stack.fleeting(target, symbols, number)
                        .hidingInlined(inlinedCalls)
                        .top());
    }

    long pcOf(int number) {
        return target.architecture()
                .registers()
                .pc()
                .value(target.registers(number).words());
    }

    void log(String text) {
        listeners.forEach(listener -> listener.logged(text));
    }

    void forgetFrames() {
        stack = null;
        epoch++;
    }

    private Stop moveOnce(Motion motion) {
        SyscallPair pair = syscall;
        if (pair != null
                && motion.kind() == Motion.Kind.CONTINUE
                && pair.otherLies(motion.direction())
                && breakpoints.isInForce(pair.other().breakpoint())) {
            Stop stop = arrive(stoppedThread, List.of(pair.other()), 0);
            syscall = pair.crossed();
            return stop;
        }
        List<Reason> lost = breakpoints.lostScopes();
        breakpoints.retire(lost);
        Frame top = stack().top();
        FrameId before = top.id();
        int stepped = thread;
        Travel travel = new Travel(this, driver, motion);
        List<Reason> reasons = new ArrayList<>(lost);
        try {
            if (justRestarted && motion.kind() == Motion.Kind.CONTINUE) {
                travel.haltAtFirstInstruction();
            }
            Mover.Outcome outcome = new Mover(this, travel, motion.direction())
                    .perform(motion, frame(), hiddenIn(thread, unwind(thread)));
            reasons.add(outcome.reason());
            Stop stop = arrive(stepped, reasons, outcome.hidden());
            boolean isStep =
                    motion.kind() != Motion.Kind.FINISH && motion.addresses().isEmpty();
            return new Stop(
                    stop.position(),
                    stop.thread(),
                    stop.reasons(),
                    !isStep || !stack().top().id().equals(before));
        } catch (Halt halt) {
            reasons.addAll(halt.reasons);
            boolean ended = reasons.stream()
                    .anyMatch(r ->
                            r instanceof Reason.Exited || r instanceof Reason.Signalled || r instanceof Reason.Killed);
            if (ended && target.kind() != Target.Kind.LIVE && target.position() == target.end()) {
                reasons.add(new Reason.HistoryEnded(Direction.FORWARD));
            }
            int shown = hasThread(halt.thread) ? halt.thread : target.runningThread();
            Optional<SyscallPair> caught = SyscallPair.split(reasons, motion.direction());
            Stop stop = arrive(shown, reasons, hiddenAtBreakpoint(shown, reasons));
            syscall = caught.orElse(null);
            return stop;
        }
    }

    /** A breakpoint shows the function that it was set in, and not the calls inlined at its address. */
    private int hiddenAtBreakpoint(int number, List<Reason> reasons) {
        for (Reason reason : reasons) {
            if (reason instanceof Reason.BreakpointHit hit) {
                Subprogram wanted =
                        hit.breakpoint().sites().get(hit.location() - 1).place().subprogram();
                return symbols.modules(processOf(number)).at(pcOf(number)).inlinedInside(wanted);
            }
        }
        return 0;
    }

    private Stop arrive(int number, List<Reason> reasons, int hiddenCalls) {
        forgetFrames();
        thread = hasThread(number) ? number : target.runningThread();
        stoppedThread = thread;
        hidden = hiddenCalls;
        syscall = null;
        justRestarted = false;
        level = 0;
        breakpoints.retire(reasons);
        return new Stop(target.position(), thread, List.copyOf(reasons), true);
    }

    private Stop announce(Stop stop) {
        listeners.forEach(listener -> listener.stopped(stop));
        return stop;
    }

    private int hiddenIn(int number, Stack whole) {
        return number == stoppedThread ? Math.min(hidden, whole.inlinedCallsStartingHere()) : 0;
    }

    private void requireStopped() {
        if (running) {
            throw new ControlException("Cannot execute this command while the target is running.");
        }
    }
}
