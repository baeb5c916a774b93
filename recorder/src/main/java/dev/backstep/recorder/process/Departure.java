package dev.backstep.recorder.process;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Exit;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.GuestThread.State;
import dev.backstep.recorder.guest.Tracer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Ends the recording of processes that are still alive, by letting them go or by killing them. */
final class Departure {

    private final Toolkit tools;
    private final Tracer tracer;
    private final ProcessTree tree;
    private final Lifecycle lifecycle;
    private final LastImages images;
    /** The processes that have been killed and not yet reaped. */
    private final Set<Integer> doomed = new HashSet<>();

    Departure(Toolkit tools, ProcessTree tree, Lifecycle lifecycle, LastImages images) {
        this.images = images;
        this.tools = tools;
        this.tracer = tools.tracer;
        this.tree = tree;
        this.lifecycle = lifecycle;
    }

    /** Youngest first, because a parent in vfork can be stopped only once its child has run on. */
    void release() {
        for (List<GuestProcess> left = tree.processes(); !left.isEmpty(); left = tree.processes()) {
            release(left.get(left.size() - 1), Exit.DETACHED);
        }
    }

    void release(GuestProcess process, Exit exit) {
        halt(process);
        if (tree.process(process.pid) != process) {
            return;
        }
        GuestThread first = process.threads.get(0);
        images.storeAndLeave(first);
        boolean isCleared = process.space.isShared() || !process.space.memory().isOpen();
        for (GuestThread thread : process.threads) {
            try {
                // Our call would take a thread out of the stop that holds its signal, or out of job control's.
                if (!isCleared && thread.pendingSignal == null && thread.state == State.READY) {
                    tools.translations.vacate(thread, 0, Integer.MAX_VALUE);
                    isCleared = true;
                }
                letGo(thread);
            } catch (Ptrace.GoneException e) {
                doomed.add(process.pid);
            }
        }
        tree.end(process, exit);
        reap();
    }

    /** Stops every process, takes our memory out of it, and ends it in the journal. */
    List<GuestProcess> handOver() {
        if (!tree.threads(State.SUSPENDED).isEmpty()
                || tree.processes().stream().anyMatch(process -> process.space.isShared())) {
            throw new UnsupportedOperationException(
                    "A process is stopped by job control, or shares its parent's memory: let it run on first.");
        }
        tree.processes().forEach(this::halt);
        for (GuestProcess process : tree.processes()) {
            GuestThread thread = process.threads.get(0);
            images.store(thread);
            tools.translations.vacate(thread, 0, Integer.MAX_VALUE);
            // That call took the thread out of its signal's stop. A fault will come again by itself, but a trap
            // follows its instruction.
            SignalInfo pending = thread.pendingSignal;
            if (pending != null && (!pending.isFault() || pending.number() == Signals.SIGTRAP)) {
                tracer.resend(thread, pending);
            }
            thread.pendingSignal = null;
        }
        return tree.handOver(Exit.DETACHED);
    }

    void storeImages() {
        for (GuestProcess process : tree.processes()) {
            if (!process.threads.isEmpty()) {
                images.store(process.threads.get(0));
            }
        }
    }

    void kill(Exit exit) {
        storeImages();
        List<GuestProcess> all = tree.processes();
        all.forEach(this::doom);
        all.forEach(process -> tree.end(process, exit));
        reap();
    }

    /** Kills what is left, and writes nothing. */
    void abandon() {
        for (GuestProcess process : tree.processes()) {
            doom(process);
            tree.forget(process);
        }
        reap();
    }

    /** Brings each thread of a process to a stop, out of any call that it is in. The kernel restarts such calls. */
    private void halt(GuestProcess process) {
        Set<GuestThread> asked = new HashSet<>();
        Set<GuestThread> stoppedByJobControl = new HashSet<>();
        while (process.threads.stream()
                .anyMatch(thread -> thread.state != State.READY && !stoppedByJobControl.contains(thread))) {
            for (GuestThread thread : process.threads) {
                try {
                    if (thread.state != State.READY && thread.state != State.DYING && asked.add(thread)) {
                        tracer.ptrace.interrupt(thread.tid);
                    }
                } catch (Ptrace.GoneException e) {
                    lifecycle.killed(thread.tid);
                }
            }
            WaitStatus status = tracer.awaitAny();
            GuestThread thread = status == null ? null : tree.thread(status.tid());
            if (status != null
                    && thread != null
                    && thread.process == process
                    && thread.state == State.SUSPENDED
                    && status.isGroupStop()) {
                stoppedByJobControl.add(thread);
            } else if (status != null) {
                asked.remove(thread);
                lifecycle.handle(status);
            }
        }
    }

    private void letGo(GuestThread thread) {
        Masks.reveal(tracer, thread);
        thread.heldBack.forEach(held -> tracer.resend(thread, held));
        tracer.registers.storeGeneral(thread);
        if (thread.pendingSignal != null) {
            tracer.ptrace.setSignalInfo(thread.tid, thread.pendingSignal);
        }
        tracer.ptrace.detach(thread.tid, thread.pendingSignal == null ? 0 : thread.pendingSignal.number());
    }

    private void doom(GuestProcess process) {
        doomed.add(process.pid);
        Libc.call(Libc.KILL, process.pid, Signals.SIGKILL, 0, 0);
        for (GuestThread thread : process.threads) {
            hurry(thread.tid);
        }
    }

    private void reap() {
        while (!doomed.isEmpty()) {
            WaitStatus status = tracer.awaitAny();
            if (status == null) {
                continue;
            }
            if (tree.thread(status.tid()) != null || tree.process(status.tid()) != null) {
                lifecycle.handle(status);
            } else if (status.isDeath()) {
                doomed.remove(status.tid());
            } else {
                // It may be a child that a doomed process was just making.
                Libc.call(Libc.KILL, status.tid(), Signals.SIGKILL, 0, 0);
                hurry(status.tid());
            }
        }
    }

    /** Lets a killed thread go on, in case it has stopped on its way out. */
    private void hurry(int tid) {
        try {
            tracer.ptrace.resume(tid, Ptrace.Resume.CONTINUE, 0);
        } catch (Ptrace.GoneException e) {
            // It is on its way by itself.
        }
    }
}
