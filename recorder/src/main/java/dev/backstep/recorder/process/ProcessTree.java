package dev.backstep.recorder.process;

import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.Caller;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.guest.AddressSpace;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.GuestThread.State;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.translate.Translations;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The threads and processes that are being recorded, and the journal's events for their comings and goings. */
public final class ProcessTree {
    private final Tracer tracer;
    private final Translations translations;
    private final JournalWriter journal;
    private final Kernel kernel;
    private final ChunkLog log;

    private final Map<Integer, GuestProcess> processes = new LinkedHashMap<>();
    private final Map<Integer, GuestThread> threads = new HashMap<>();
    private final Map<State, Set<GuestThread>> byState = new HashMap<>();
    private int lastThread;
    private int lastProcess;

    ProcessTree(Toolkit tools, JournalWriter journal, Kernel kernel, ChunkLog log) {
        this.tracer = tools.tracer;
        this.translations = tools.translations;
        this.journal = journal;
        this.kernel = kernel;
        this.log = log;
    }

    /** Oldest first. */
    public List<GuestProcess> processes() {
        return List.copyOf(processes.values());
    }

    /** A live view, in the order in which the threads came to be in that state. */
    public Collection<GuestThread> threads(State state) {
        return byState.computeIfAbsent(state, unused -> new LinkedHashSet<>());
    }

    /** The number of threads. */
    int size() {
        return threads.size();
    }

    @Nullable
    GuestThread thread(int tid) {
        return threads.get(tid);
    }

    @Nullable
    GuestProcess process(int pid) {
        return processes.get(pid);
    }

    /** Also moves a thread to the back of the state that it is in. A dying one stays so. */
    void move(GuestThread thread, State state) {
        if (threads(thread.state).remove(thread)) {
            thread.state = thread.state == State.DYING ? State.DYING : state;
            threads(thread.state).add(thread);
        }
    }

    /** Starts recording a process whose threads are all stopped. The first id is that of its first thread. */
    GuestProcess adopt(int pid, List<Integer> tids) {
        AddressSpace space = new AddressSpace(tids.get(0), kernel.newSpace());
        GuestProcess process = addProcess(pid, 0, space);
        process.ignoredOfOurs = ThreadStatus.ignoredSignals(pid) & GuestThread.OUR_SIGNALS;
        for (int tid : tids) {
            Masks.read(tracer, addThread(tid, process));
        }
        describe(process.threads.get(0));
        return process;
    }

    /** Ends the processes in the journal alone: they stay as they are, for another tree's {@link #takeOver}. */
    List<GuestProcess> handOver(Exit exit) {
        List<GuestProcess> all = processes();
        log.stateAll();
        for (GuestProcess process : all) {
            process.threads.forEach(thread -> journal.event(new Event.ThreadEnded(thread.number)));
            journal.event(new Event.ProcessEnded(process.number, process.lastActor, exit));
            translations.forget(process.space);
        }
        processes.clear();
        threads.clear();
        byState.values().forEach(Set::clear);
        return all;
    }

    void takeOver(List<GuestProcess> all, ProcessTree earlier) {
        lastThread = earlier.lastThread;
        lastProcess = earlier.lastProcess;
        for (GuestProcess process : all) {
            process.space.describedBy(kernel.newSpace());
            register(process, 0);
            process.threads.forEach(this::register);
            describe(process.threads.get(0));
        }
    }

    /** Adds the thread, and perhaps process, that a call has made. It is at its first stop. */
    GuestThread spawn(GuestThread parent, int tid, boolean isThread, boolean sharesMemory, Kernel.Call call) {
        GuestProcess process = parent.process;
        if (!isThread) {
            AddressSpace space = process.space;
            if (!sharesMemory) {
                space = new AddressSpace(tid, kernel.fork(space.mappings()));
                translations.forked(space, process.space);
            }
            process = addProcess(tid, process.number, space);
            process.ignoredOfOurs = parent.process.ignoredOfOurs;
        }
        GuestThread child = addThread(tid, process);
        child.blockedOfOurs = parent.blockedOfOurs;
        child.heldTimers = parent.heldTimers;
        Respite.end(tracer, child);
        kernel.threadStarted(child, call);
        return child;
    }

    /** The thread's exec has succeeded: it is now the only one of its process, in a new space. */
    void exec(GuestThread thread) {
        GuestProcess process = thread.process;
        for (GuestThread other : List.copyOf(process.threads)) {
            if (other != thread) {
                end(other);
            }
        }
        threads.remove(thread.tid);
        thread.tid = process.pid;
        threads.put(thread.tid, thread);
        leaveSpace(process);
        process.space = new AddressSpace(thread.tid, kernel.newSpace());
        process.space.join();
        describe(thread);
    }

    void end(GuestThread thread) {
        log.stateAll();
        journal.event(new Event.ThreadEnded(thread.number));
        threads.remove(thread.tid, thread);
        threads(thread.state).remove(thread);
        thread.state = State.DYING;
        thread.process.threads.remove(thread);
    }

    void end(GuestProcess process, Exit exit) {
        List.copyOf(process.threads).forEach(this::end);
        journal.event(new Event.ProcessEnded(process.number, process.lastActor, exit));
        forget(process);
    }

    /** Drops a process, with no word in the journal. */
    void forget(GuestProcess process) {
        for (GuestThread thread : process.threads) {
            threads.remove(thread.tid);
            threads(thread.state).remove(thread);
        }
        processes.remove(process.pid);
        kernel.processEnded(process.number);
        leaveSpace(process);
    }

    private GuestProcess addProcess(int pid, int parent, AddressSpace space) {
        GuestProcess process = new GuestProcess(++lastProcess, pid, space);
        register(process, parent);
        return process;
    }

    private void register(GuestProcess process, int parent) {
        processes.put(process.pid, process);
        journal.event(new Event.ProcessStarted(
                process.number, process.pid, parent, process.space.mappings().number()));
    }

    private GuestThread addThread(int tid, GuestProcess process) {
        GuestThread thread = new GuestThread(++lastThread, tid, process);
        process.threads.add(thread);
        if (process.lastActor == 0) {
            process.lastActor = thread.number;
        }
        register(thread);
        tracer.registers.load(thread);
        return thread;
    }

    private void register(GuestThread thread) {
        threads.put(thread.tid, thread);
        threads(State.READY).add(thread);
        journal.event(new Event.ThreadStarted(thread.number, thread.tid, thread.process()));
        log.changed(thread.number, thread.registers);
    }

    private void describe(GuestThread thread) {
        journal.event(new Event.Exec(
                thread.process.number,
                thread.number,
                thread.space().number(),
                executable(thread.tid),
                Caller.strings(ThreadStatus.file(thread.tid, "cmdline")),
                ThreadStatus.file(thread.tid, "auxv")));
        kernel.describe(thread);
    }

    private void leaveSpace(GuestProcess process) {
        if (process.space.leave()) {
            kernel.forget(process.space.mappings());
            translations.forget(process.space);
            process.space.memory().close();
        }
    }

    private static byte[] executable(int tid) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/" + tid + "/exe"))
                    .toString()
                    .getBytes(StandardCharsets.UTF_8);
        } catch (IOException e) {
            return new byte[0];
        }
    }
}
