package dev.backstep.recorder.process;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.x86.Amd64;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.SignalInfo;
import dev.backstep.recorder.guest.AddressSpace;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.GuestThread.State;
import dev.backstep.recorder.guest.Pause;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.kernel.LinuxKernel;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.log.TappedJournal;
import dev.backstep.recorder.process.Schedule.Choice;
import dev.backstep.recorder.process.Schedule.Ending;
import dev.backstep.recorder.process.Schedule.Turn;
import dev.backstep.recorder.step.StepObserver;
import dev.backstep.recorder.step.Stepper;
import dev.backstep.recorder.translate.QuickCalls;
import dev.backstep.recorder.translate.Translations;
import dev.backstep.recorder.translate.Translator;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Records a tree of processes into one journal, a turn at a time.
 *
 * <p>One thread of the whole tree runs the program's instructions at any moment. That gives them one exact order, and
 * lets all threads share the recorder's slots and log. Others may meanwhile be in calls that can block. Every other
 * call, and every death, is seen to its end before anything else runs.
 */
public final class Supervisor implements AutoCloseable {
    /**
     * Each process pays a page fault for every page of the spare buffers. That is cheaper than copying only if it logs a lot,
     * which the first process is taken to do, and others once they have logged this much.
     */
    private static final long LONG_LOG_BYTES = 4L << 30;

    private static final long SHORT_SLICE_BYTES = 64 << 10;
    private static final int TRACE_GAP_BYTES = 8 << 20;
    private static final long WAITING_NANOS = 100_000;

    public final ProcessTree tree;

    private final Toolkit tools;
    private final Tracer tracer;
    private final TappedJournal journal;
    private final Kernel kernel;
    private final TurnLog turns;
    private final QuickCalls quickCalls;
    private final ChunkLog log;
    private final Stepper stepper;
    private final @Nullable Translator translator;
    private final Syscalls syscalls;
    private final SignalDelivery signals;
    private final Lifecycle lifecycle;
    private final Departure departure;
    private final Reports reports;
    private final Consumer<String> say;

    /** For a thread that has reported where it stands, that address. */
    private final Map<GuestThread, Long> atStopPoint = new HashMap<>();

    private @Nullable Turn last;
    private @Nullable GuestThread running;
    private int detail;
    private @Nullable BiConsumer<GuestThread, Chunk> inspector;

    /** Each message is said only once. Without {@code translates}, every instruction is single-stepped. */
    public Supervisor(Toolkit tools, JournalWriter writer, boolean translates, Consumer<String> messages) {
        Set<String> said = new HashSet<>();
        say = message -> {
            if (said.add(message)) {
                messages.accept(message);
            }
        };
        this.tools = tools;
        journal = new TappedJournal(writer, tools.tracer.warmUp);
        tracer = tools.tracer;
        tools.catalogue.fill(journal);
        Architecture architecture = new Amd64(Toolkit.CPU.features());
        kernel = new LinuxKernel(architecture, journal, tools.mode, tools.files);
        quickCalls = new QuickCalls(tools.buffers, architecture.syscalls(), kernel, journal);
        log = new ChunkLog(tools.buffers, journal, this::closing);
        turns = new TurnLog(journal);
        stepper = new Stepper(tracer, tools.forms, tools.catalogue, log, journal);
        translator = translates ? new Translator(tools.translations, tracer, log, stepper, say) : null;
        tree = new ProcessTree(tools, journal, kernel, log);
        syscalls = new Syscalls(tools, architecture.syscalls(), kernel, log, stepper, tree, quickCalls, say);
        signals = new SignalDelivery(tracer, journal, kernel, log, tree);
        lifecycle = new Lifecycle(tracer, kernel, tree, syscalls, say);
        reports = new Reports(tracer, tree, syscalls, lifecycle);
        departure = new Departure(tools, tree, lifecycle, syscalls.images);
    }

    /** Starts on a process whose threads are all traced and stopped. The first one adopted is the root. */
    public GuestProcess adopt(int pid, List<Integer> tids) {
        GuestProcess process = tree.adopt(pid, tids);
        lifecycle.warnOfProgram(process.threads.get(0));
        return process;
    }

    /** Takes turns until the root process has ended or {@code stop} holds, as for {@link #turn}. */
    public void run(Schedule schedule, BooleanSupplier stop) {
        if (schedule.stopsAtEveryCall()) {
            quickCalls.disable();
        }
        boolean tracesFit = journal.maxChunkBytes() >= SHORT_SLICE_BYTES;
        tools.translations.traceEvery(tracesFit && !schedule.isRepeatable() ? TRACE_GAP_BYTES : Translations.NO_TRACES);
        schedule.begin(new Stage(tools, journal, tree, given -> inspector = given));
        for (Turn turn = turn(schedule, stop); turn != null; turn = turn(schedule, stop)) {
            schedule.ended(turn);
        }
        schedule.end();
        turns.flush();
    }

    /** How the root process ended, or null if it has not. */
    public @Nullable Exit rootExit() {
        return lifecycle.rootExit();
    }

    /**
     * Waits until a thread can run, and runs it for one turn. Returns null instead once the root process has ended, or
     * when {@code stop} holds; whoever makes it hold wakes the tracer until this returns.
     */
    public @Nullable Turn turn(Schedule schedule, BooleanSupplier stop) {
        Collection<GuestThread> ready = tree.threads(State.READY);
        while (true) {
            if (!reports.isHeldUp() && !ready.isEmpty()) {
                reports.awaitCalls(schedule.isRepeatable());
            }
            boolean dying = !tree.threads(State.DYING).isEmpty();
            if (!dying && (rootExit() != null || stop.getAsBoolean())) {
                return null;
            }
            if (reports.isHeldUp() || ready.isEmpty()) {
                reports.awaitOne();
            } else if (schedule.isWaiting(inOrder(ready, schedule))) {
                LockSupport.parkNanos(WAITING_NANOS);
            } else {
                break;
            }
        }
        boolean hasChoice = tree.size() > 1;
        Choice choice = schedule.choose(inOrder(ready, schedule), last);
        long roomBytes = Math.min(choice.roomBytes(), journal.maxChunkBytes());
        if (choice.thread().isOwedRespite && !schedule.isRepeatable()) {
            roomBytes = Math.min(roomBytes, Respite.ROOM_BYTES);
        }
        detail = 0;
        long started = System.nanoTime() - tracer.warmUp.nanos();
        GuestThread thread = choice.thread();
        long before = log.spentBytes();
        Ending ending = Ending.SIGNAL;
        try {
            tree.move(thread, State.READY);
            log.useSpares(buffer -> !schedule.isRepeatable() && canUseSpare(thread, buffer));
            ending = run(thread, roomBytes);
        } catch (Ptrace.GoneException e) {
            if (log.isOpen()) {
                // Killed from outside, in the middle of generated code: the journal ends at the last exact state.
                log.abandon();
                quickCalls.discard();
                thread.process.space.markAheadOfJournal();
                journal.event(new Event.Gap(thread.number, "killed while it ran"));
            }
            lifecycle.killed(thread.tid);
        }
        last = new Turn(thread, ending, detail, log.spentBytes() - before);
        thread.process.space.logged(last.loggedBytes());
        reports.turnEnded(last);
        if (schedule.isRepeatable() && (ending == Ending.COUNTDOWN || choice.roomBytes() < SHORT_SLICE_BYTES)) {
            // Such a turn is nearly all our own doing, and there are only so many of them in a run.
            tracer.warmUp.add(System.nanoTime() - tracer.warmUp.nanos() - started);
        }
        if (hasChoice) {
            // A trace stops early if not all of it fits. A rerun has none, and stops at the same place given just the
            // room that was used.
            turns.add(
                    last,
                    ending == Ending.FULL && !schedule.isRepeatable()
                            ? Math.min(roomBytes, last.loggedBytes())
                            : roomBytes);
        }
        return last;
    }

    public long position() {
        return journal.position();
    }

    /** Passes on each event as it happens, for which every system call has to stop. */
    public void listen(Consumer<Event> listener) {
        journal.listen(listener);
        quickCalls.disable();
    }

    public void observe(StepObserver observer) {
        stepper.observe(observer);
    }

    /** If the thread stands at a stop point, its next turn goes on from there without pausing. */
    public void pass(GuestThread thread) {
        atStopPoint.put(thread, thread.pc());
    }

    /** Sees the last turn's system call or death to its end, unless it is a call that has gone to sleep. */
    public void settle(BooleanSupplier stop) {
        reports.settle(stop);
    }

    /** Ends this recording, but keeps its processes traced and stopped, for another's {@link #takeOver}. */
    public List<GuestProcess> handOver() {
        return departure.handOver();
    }

    /** Starts on the processes that an earlier recording has handed over. Their numbers stay. */
    public void takeOver(List<GuestProcess> processes, Supervisor earlier) {
        tree.takeOver(processes, earlier.tree);
    }

    /** A debugger has written to a thread's memory. */
    public void memoryChanged(GuestThread thread, long address, byte[] bytes) {
        kernel.debuggerWrote(thread, address, bytes);
    }

    /** Writes what is held back, so that the journal has every thread's registers as they now are. */
    public void stateRegisters() {
        log.stateAll();
    }

    /** A debugger has changed a thread's registers. */
    public void registersChanged(GuestThread thread) {
        tracer.registers.writeExtended(thread.tid, thread.registers);
        log.changed(thread.number, thread.registers);
    }

    /** Ends the recording of every process, and lets them run on unrecorded. */
    public void release() {
        departure.release();
    }

    /** Ends every process, and records that as their exit. */
    public void kill(Exit exit) {
        // A call that is under way may be changing mappings, or making a process.
        long deadline = System.nanoTime() + Reports.PATIENT_NANOS;
        settle(() -> System.nanoTime() > deadline);
        departure.kill(exit);
    }

    /** Stores every process's contents as they are now, for a copy of the journal that ends here. */
    public void storeImages() {
        departure.storeImages();
    }

    /** Ends whatever is still traced, as after a failure. */
    @Override
    public void close() {
        log.drop();
        log.dropRest();
        departure.abandon();
        stepper.close();
    }

    private Ending run(GuestThread thread, long roomBytes) {
        SignalInfo pending = thread.pendingSignal;
        if (pending != null) {
            thread.pendingSignal = null;
            if (signals.deliver(thread, pending)) {
                // Untraced, it meets the same fault and dies of it.
                lifecycle.released(thread.process);
                departure.release(thread.process, Exit.signal(pending.number()));
            }
            return Ending.SIGNAL;
        }
        if (!Lifecycle.is64Bit(thread) || !thread.process.space.memory().isOpen()) {
            say.accept(
                    Lifecycle.is64Bit(thread)
                            ? "a process that is not dumpable, or whose program is not readable, is left to run unrecorded"
                            : "a 32-bit process is left to run unrecorded");
            lifecycle.released(thread.process);
            departure.release(thread.process, Exit.DETACHED);
            return Ending.SIGNAL;
        }
        Respite.begin(tracer, thread);
        running = thread;
        quickCalls.switchTo(thread);

        log.open(thread.number, thread.registers, roomBytes);
        Pause pause = thread.awaitsRestart() ? Pause.Plain.SYSCALL : execute(thread, roomBytes == 0);
        if (pause == Pause.Plain.SYSCALL) {
            pause = syscalls.enter(thread);
            if (pause == null) {
                Syscalls.Call call = Objects.requireNonNull(syscalls.callOf(thread));
                detail = call.number();
                return call.kind() == Syscalls.Kind.YIELD
                        ? Ending.YIELD
                        : call.kind() == Syscalls.Kind.SLEEP ? Ending.SLEEP : Ending.SYSCALL;
            }
        }
        log.close(thread.registers);
        Respite.end(tracer, thread);
        if (pause instanceof Pause.Signalled signalled) {
            Respite.signalled(thread, signalled.info());
            thread.pendingSignal = signals.admit(thread, signalled.info());
            return Ending.SIGNAL;
        } else if (pause instanceof Pause.CountedDown counted) {
            detail = counted.countdown();
            return Ending.COUNTDOWN;
        } else if (pause == Pause.Plain.SUSPENDED) {
            signals.suspend(thread);
            return Ending.SIGNAL;
        } else if (pause == Pause.Plain.STOP_POINT) {
            pass(thread);
            return Ending.STOP_POINT;
        }
        return pause == Pause.Plain.OBSERVED ? Ending.OBSERVED : roomBytes == 0 ? Ending.STEPPED : Ending.FULL;
    }

    private boolean canUseSpare(GuestThread thread, int buffer) {
        AddressSpace space = thread.process.space;
        return (thread.process.number == 1 || space.loggedBytes() > LONG_LOG_BYTES)
                && (syscalls.canInject(thread) || tools.translations.isGuarded(space, buffer));
    }

    private void closing(Chunk chunk) {
        GuestThread thread = Objects.requireNonNull(running);
        quickCalls.drain(thread);
        if (inspector != null) {
            tracer.warmUp.begin();
            inspector.accept(thread, chunk);
            tracer.warmUp.end();
        }
    }

    /** Returns null after a single step that needs no attention. */
    private @Nullable Pause execute(GuestThread thread, boolean once) {
        Long passed = atStopPoint.remove(thread);
        if (once || (passed != null && passed == thread.pc() && tools.translations.isStopPoint(passed))) {
            Pause pause = stepper.step(thread);
            if (pause != null || once) {
                return pause;
            }
        }
        if (translator != null) {
            return translator.run(thread);
        }
        // Steps are slow, and turns must stay short for other threads and for timeouts.
        for (int steps = 0; steps < 2000 && (steps == 0 || !log.isFull()); steps++) {
            Pause pause = tools.translations.isStopPoint(thread.pc()) ? Pause.Plain.STOP_POINT : stepper.step(thread);
            if (pause != null) {
                return pause;
            }
        }
        return Pause.Plain.FULL;
    }

    /** The order in which threads became ready depends on the kernel's timing. */
    private static Collection<GuestThread> inOrder(Collection<GuestThread> threads, Schedule schedule) {
        if (!schedule.isRepeatable()) {
            return threads;
        }
        List<GuestThread> sorted = new ArrayList<>(threads);
        sorted.sort(Comparator.comparingInt(thread -> thread.number));
        return sorted;
    }
}
