package dev.backstep.recorder.process;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * Keeps ignored signals from cutting a transfer short. The kernel discards such a signal unless the thread is traced; then
 * it wakes the call, which returns the part that it has done. So they are blocked for as long as the call lasts.
 */
final class Shields {
    private static final long IGNORED_BY_DEFAULT = SignalInfo.bit(Signals.SIGCHLD)
            | SignalInfo.bit(Signals.SIGCONT)
            | SignalInfo.bit(Signals.SIGURG)
            | SignalInfo.bit(Signals.SIGWINCH);

    /** Each call of system(3) ignores SIGINT and SIGQUIT and puts them back, which would break other threads' shields. */
    private static final long LEFT_ALONE =
            GuestThread.OUR_SIGNALS | SignalInfo.bit(Signals.SIGINT) | SignalInfo.bit(Signals.SIGQUIT);

    private record Shield(long ownMask, long added) {}

    private final Tracer tracer;
    private final Map<GuestProcess, Long> ignored = new WeakHashMap<>();
    private final Map<GuestThread, Shield> raised = new HashMap<>();
    private final Set<GuestThread> broken = new HashSet<>();

    Shields(Tracer tracer) {
        this.tracer = tracer;
    }

    /** The thread has stopped on its way into a call that may wait. */
    void raise(GuestThread thread) {
        long mask = tracer.ptrace.signalMask(thread.tid);
        long added = ignoredBy(thread) & ~mask;
        if (added != 0) {
            tracer.ptrace.setSignalMask(thread.tid, mask | added);
            raised.put(thread, new Shield(mask, added));
        }
    }

    /** The thread has stopped on its way out. Returns whether the call failed only because we interrupted it. */
    boolean lower(GuestThread thread) {
        Shield shield = raised.remove(thread);
        if (shield != null) {
            tracer.ptrace.setSignalMask(thread.tid, shield.ownMask());
        }
        return broken.remove(thread) && thread.registers[X86Words.RAX] == -Libc.EINTR;
    }

    /** A thread has changed what its process does on signals. Calls that block one which now counts start again. */
    void actionsChanged(GuestThread actor) {
        ignored.remove(actor.process);
        for (GuestThread thread : actor.process.threads) {
            Shield shield = raised.get(thread);
            if (shield != null && (shield.added() & ~ignoredBy(actor)) != 0 && broken.add(thread)) {
                try {
                    tracer.ptrace.interrupt(thread.tid);
                } catch (Ptrace.GoneException e) {
                    // Its end is reported in due course.
                }
            }
        }
    }

    void forget(GuestThread thread) {
        raised.remove(thread);
        broken.remove(thread);
    }

    private long ignoredBy(GuestThread thread) {
        return ignored.computeIfAbsent(
                thread.process,
                unused -> (ThreadStatus.ignoredSignals(thread.tid)
                                | (IGNORED_BY_DEFAULT & ~ThreadStatus.caughtSignals(thread.tid)))
                        & ~LEFT_ALONE);
    }
}
