package dev.backstep.recorder.process;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.Libc;
import dev.backstep.linux.ProcessMemory;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.log.ChunkLog;
import java.util.Iterator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Delivers signals. The kernel builds each frame itself, from the program's exact registers. */
final class SignalDelivery {
    // Offsets in a signal frame, from the handler's stack pointer.
    private static final int SAVED_PC_AT = 8 + 40 + 16 * 8;
    private static final int SAVED_MASK_AT = 8 + 296;

    /** Signals that are sent to a whole process, and that the kernel gives to its first thread where it can. */
    private static final Set<Integer> FOR_THE_PROCESS = Set.of(
            Signals.SIGHUP,
            Signals.SIGINT,
            Signals.SIGQUIT,
            Signals.SIGUSR1,
            Signals.SIGUSR2,
            Signals.SIGALRM,
            Signals.SIGTERM,
            Signals.SIGCHLD,
            Signals.SIGWINCH);

    private final Tracer tracer;
    private final JournalWriter journal;
    private final Kernel kernel;
    private final ChunkLog log;
    private final ProcessTree tree;

    SignalDelivery(Tracer tracer, JournalWriter journal, Kernel kernel, ChunkLog log, ProcessTree tree) {
        this.tracer = tracer;
        this.journal = journal;
        this.kernel = kernel;
        this.log = log;
        this.tree = tree;
    }

    /** The signal that a thread should now get, given the one that it stopped for; or null for none. */
    @Nullable
    SignalInfo admit(GuestThread thread, SignalInfo arrived) {
        if (arrived.code() == SignalInfo.FROM_TKILL) {
            for (Iterator<SignalInfo> resent = thread.resent.iterator(); resent.hasNext(); ) {
                SignalInfo original = resent.next();
                if (original.number() == arrived.number()) {
                    resent.remove();
                    return unlessMasked(thread, original);
                }
            }
        }
        // We keep the first thread stopped, so others take signals that it would have had, and woken up for.
        GuestThread first = thread.process.threads.get(0);
        if (first != thread
                && first.tid == first.pid()
                && arrived.code() >= 0
                && FOR_THE_PROCESS.contains(arrived.number())
                && (ThreadStatus.blockedSignals(first.tid) & SignalInfo.bit(arrived.number())) == 0) {
            first.resent.removeIf(pending -> pending.number() == arrived.number());
            tracer.resend(first, arrived);
            return null;
        }
        return unlessMasked(thread, arrived);
    }

    /**
     * The thread must still be in the stop that {@link #admit} was asked about. Returns whether the signal should have
     * killed it and has not: while the first process of a PID namespace is traced, the kernel spares it even its own faults.
     */
    boolean deliver(GuestThread thread, SignalInfo info) {
        long pc = thread.pc();
        long stack = thread.registers[X86Words.RSP];
        thread.process.lastActor = thread.number;
        if (info.isFault()
                && ((thread.blockedOfOurs | thread.process.ignoredOfOurs) & SignalInfo.bit(info.number())) != 0) {
            dropHandler(thread, info);
        }
        tracer.registers.storeGeneral(thread);
        tracer.ptrace.setSignalInfo(thread.tid, info);
        // With a stop pending, the thread comes back before it runs anything, whatever the signal does.
        tracer.ptrace.interrupt(thread.tid);
        WaitStatus status;
        try {
            status = tracer.run(thread, Ptrace.Resume.CONTINUE, info.number());
        } catch (Ptrace.GoneException e) {
            note(thread, info, pc, Event.Outcome.FATAL);
            throw e;
        }
        tracer.registers.loadGeneral(thread);
        if (thread.pc() != pc || thread.registers[X86Words.RSP] != stack) {
            enterHandler(thread, info);
        } else if (info.isFault() && info.number() != Signals.SIGTRAP && ThreadStatus.isInit(thread.pid())) {
            note(thread, info, pc, Event.Outcome.FATAL);
            return true;
        } else {
            note(thread, info, pc, status.isGroupStop() ? Event.Outcome.STOPPED : Event.Outcome.IGNORED);
        }
        if (status.isGroupStop()) {
            suspend(thread);
        }
        return false;
    }

    /** Leaves a thread in the stop that job control has put it in. */
    void suspend(GuestThread thread) {
        tracer.registers.storeGeneral(thread);
        tracer.ptrace.resume(thread.tid, Ptrace.Resume.LISTEN, 0);
        tree.move(thread, GuestThread.State.SUSPENDED);
    }

    private static @Nullable SignalInfo unlessMasked(GuestThread thread, SignalInfo info) {
        long bit = SignalInfo.bit(info.number());
        if (info.isFault()) {
            return info;
        }
        if ((thread.blockedOfOurs & bit) != 0) {
            thread.heldBack.removeIf(held -> held.number() == info.number());
            thread.heldBack.add(info);
            return null;
        }
        return (thread.process.ignoredOfOurs & bit) != 0 ? null : info;
    }

    /**
     * A fault that is blocked or ignored kills, whatever handler is set. To have the kernel see it that way, this raises
     * one more with the signal really blocked: SIGTRAP by a single step, SIGSEGV by a jump to nowhere.
     */
    private void dropHandler(GuestThread thread, SignalInfo info) {
        long[] words = thread.registers.clone();
        long mask = tracer.ptrace.signalMask(thread.tid);
        tracer.ptrace.setSignalMask(thread.tid, -1);
        words[X86Words.RIP] = info.number() == Signals.SIGSEGV ? -4096 : tracer.syscallInstruction(thread);
        words[X86Words.RAX] = Libc.GETPID;
        tracer.registers.writeGeneral(thread.tid, words, -1);
        tracer.run(thread, Ptrace.Resume.STEP, 0);
        tracer.ptrace.setSignalMask(thread.tid, mask);
    }

    private void enterHandler(GuestThread thread, SignalInfo info) {
        tracer.registers.readExtended(thread.tid, thread.registers);
        ProcessMemory memory = thread.process.space.memory();
        long frame = thread.registers[X86Words.RSP];
        if (thread.blockedOfOurs != 0) {
            memory.setWord(frame + SAVED_MASK_AT, memory.word(frame + SAVED_MASK_AT) | thread.blockedOfOurs);
        }
        Masks.reveal(tracer, thread);
        Masks.read(tracer, thread);
        note(thread, info, memory.word(frame + SAVED_PC_AT), Event.Outcome.HANDLED);
        kernel.signalFrame(thread, thread.registers);
        log.changed(thread.number, thread.registers);
    }

    private void note(GuestThread thread, SignalInfo info, long interrupted, Event.Outcome outcome) {
        journal.event(
                new Event.Signal(thread.number, info.number(), info.code(), info.address(), interrupted, outcome));
    }
}
