package dev.backstep.recorder.live;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Launch;
import dev.backstep.linux.Ptrace;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.process.StopRequest;
import dev.backstep.recorder.process.Supervisor;
import dev.backstep.recorder.process.Toolkit;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The tracer's side of a {@link LiveTarget}. */
final class LiveProgram {
    final LiveState state = new LiveState();

    private final Thread owner = Thread.currentThread();
    private final Tracer tracer = new Tracer(Toolkit.CPU);
    private final StopRequest stopping = new StopRequest(tracer);
    private final Map<Mode, Toolkit> toolkits = new EnumMap<>(Mode.class);
    private final Happenings happenings = new Happenings();
    private final Consumer<String> say;

    private Mode mode = Mode.FULL;
    private volatile JournalWriter journal = new NoJournal(0);
    private Supervisor supervisor;
    private GuestThread current;
    private @Nullable LiveMove moving;

    LiveProgram(Launch.Program command, Consumer<String> say) {
        this.say = say;
        int pid = Launch.start(command, Ptrace.OPTIONS);
        supervisor = supervise(journal, mode);
        current = supervisor.adopt(pid, List.of(pid)).threads.get(0);
        arrive();
    }

    boolean isTracer() {
        return Thread.currentThread().equals(owner);
    }

    Mode mode() {
        return mode;
    }

    long position() {
        return journal.position();
    }

    int runningThread() {
        return moving == null ? current.number : moving.current().number;
    }

    @Nullable
    Exit exit() {
        return supervisor.rootExit();
    }

    /** Called before a move is handed to the tracer, so that no interrupt of it is lost. */
    void prepare() {
        stopping.clear();
    }

    void interrupt() {
        stopping.raise();
    }

    StopEvent move(Move move) {
        if (exit() != null) {
            return new StopEvent.HistoryEnded(position(), current.number, Direction.FORWARD);
        }
        LiveMove live = new LiveMove(move, toolkit(mode), supervisor, state, happenings, current);
        moving = live;
        try {
            StopEvent event = live.run(stopping::isRaised);
            current = state.has(event.thread()) ? state.thread(event.thread()) : live.current();
            return event;
        } finally {
            moving = null;
            stopping.clear();
            if (exit() != null) {
                supervisor.release();
            }
            flush();
        }
    }

    void switchTo(JournalWriter next, Mode nextMode) {
        if (exit() != null) {
            throw new UnsupportedOperationException("The program has ended.");
        }
        List<GuestProcess> processes = supervisor.handOver();
        flush();
        supervisor.close();
        journal = next;
        mode = nextMode;
        Supervisor earlier = supervisor;
        supervisor = supervise(next, nextMode);
        supervisor.takeOver(processes, earlier);
        arrive();
    }

    void storeMemory() {
        if (exit() == null && mode == Mode.BTRACE) {
            supervisor.storeImages();
        }
    }

    void write(int number, long address, byte[] bytes) {
        GuestProcess process = state.process(number);
        LiveState.requireMapped(process, address, bytes.length);
        if (process.threads.isEmpty() || !process.space.memory().write(address, bytes)) {
            throw new UnmappedException(address);
        }
        supervisor.memoryChanged(process == current.process ? current : process.threads.get(0), address, bytes);
        flush();
    }

    void writeRegisters(int number, long[] words) {
        GuestThread thread = state.thread(number);
        if (thread.state != GuestThread.State.READY) {
            throw new UnsupportedOperationException("The thread is in a system call, or has ended.");
        }
        System.arraycopy(words, 0, thread.registers, 0, thread.registers.length);
        supervisor.registersChanged(thread);
        flush();
    }

    void close() {
        try {
            if (exit() == null) {
                supervisor.kill(Exit.signal(Signals.SIGKILL));
            }
        } finally {
            stopping.clear();
            supervisor.close();
            toolkits.values().forEach(Toolkit::close);
        }
    }

    private Toolkit toolkit(Mode wanted) {
        return toolkits.computeIfAbsent(wanted, unused -> new Toolkit(tracer, wanted, false, null));
    }

    private Supervisor supervise(JournalWriter writer, Mode wanted) {
        Supervisor made = new Supervisor(toolkit(wanted), writer, true, say);
        made.listen(this::hear);
        return made;
    }

    private void hear(Event event) {
        state.hear(event);
        LiveMove live = moving;
        if (live != null) {
            happenings.hear(event);
            live.conditions.hear(event);
        }
    }

    private void arrive() {
        state.add(supervisor.tree);
        flush();
    }

    private void flush() {
        supervisor.stateRegisters();
        journal.flush();
    }
}
