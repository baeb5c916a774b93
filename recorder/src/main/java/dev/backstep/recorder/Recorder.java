package dev.backstep.recorder;

import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Launch;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.process.Attachment;
import dev.backstep.recorder.process.LeakChecks;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.StopRequest;
import dev.backstep.recorder.process.Supervisor;
import dev.backstep.recorder.process.Toolkit;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Records x86-64 programs on this machine. It belongs to the thread that made it, which becomes the tracer. Later runs
 * reuse the code that earlier ones generated. The caller creates each journal, and finishes or discards it.
 */
public final class Recorder implements AutoCloseable {
    /** How instructions are run. */
    public enum Method {
        TRANSLATE,
        STEP
    }

    private final Toolkit tools;
    private final Method method;
    private final Consumer<String> say;
    private final StopRequest stopping;
    private volatile @Nullable Exit reason;
    private volatile int root;

    /**
     * Makes a recorder.
     *
     * @param keepsWindow whether to have room for a journal that holds a long stretch of history in memory
     * @param cache the folder that keeps translations for other recorders, if there is one
     * @param say takes warnings, one line each
     */
    public Recorder(Mode mode, Method method, boolean keepsWindow, @Nullable Path cache, Consumer<String> say) {
        this.tools = new Toolkit(new Tracer(Toolkit.CPU), mode, keepsWindow, cache);
        this.method = method;
        this.say = say;
        this.stopping = new StopRequest(tools.tracer);
    }

    /** The optional register groups of this machine, for a journal's header. */
    public static Set<String> features() {
        return Toolkit.CPU.features();
    }

    public Exit record(Launch.Program program, JournalWriter journal) {
        return record(program, journal, new RoundRobin());
    }

    /** Runs a program until it ends or is stopped. Processes that outlive it run on unrecorded. */
    public Exit record(Launch.Program program, JournalWriter journal, Schedule schedule) {
        tools.tracer.warmUp.begin();
        try (Supervisor supervisor = new Supervisor(tools, journal, method == Method.TRANSLATE, say)) {
            int pid = Launch.start(LeakChecks.switchOff(program, say), Ptrace.OPTIONS);
            supervisor.adopt(pid, List.of(pid));
            tools.tracer.warmUp.end();
            Exit exit = run(supervisor, pid, schedule);
            if (supervisor.rootExit() == null) {
                supervisor.kill(exit);
            } else {
                supervisor.release();
            }
            return exit;
        }
    }

    /** Records a running process until it ends or is stopped, and then lets it run on. */
    public Exit attach(int pid, JournalWriter journal) {
        tools.tracer.warmUp.begin();
        try (Supervisor supervisor = new Supervisor(tools, journal, method == Method.TRANSLATE, say)) {
            supervisor.adopt(pid, Attachment.stopAll(tools.tracer, pid));
            tools.tracer.warmUp.end();
            run(supervisor, pid, new RoundRobin());
            supervisor.release();
            return Objects.requireNonNullElse(supervisor.rootExit(), Exit.DETACHED);
        }
    }

    /** The time that all runs so far have spent on starting and on translating. Any thread may call it. */
    public long warmUpNanos() {
        return tools.tracer.warmUp.nanos();
    }

    /** Ends the current run, or else the next, which gets this as its exit. Any thread may call it. */
    public void stop(Exit exit) {
        reason = exit;
        stopping.raise();
    }

    /** Forgets a {@link #stop} that came too late for its run. */
    public void reset() {
        stopping.clear();
    }

    /** Sends a signal to the first process of the current run. Any thread may call it. */
    public void forward(int signal) {
        int pid = root;
        if (pid != 0) {
            Libc.call(Libc.KILL, pid, signal, 0, 0);
        }
    }

    @Override
    public void close() {
        stopping.clear();
        tools.close();
    }

    private Exit run(Supervisor supervisor, int pid, Schedule schedule) {
        root = pid;
        try {
            supervisor.run(schedule, stopping::isRaised);
            Exit exit = supervisor.rootExit();
            return exit != null ? exit : Objects.requireNonNull(reason);
        } finally {
            root = 0;
            stopping.clear();
        }
    }
}
