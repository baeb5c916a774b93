package dev.backstep.recorder.process;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Libc;
import dev.backstep.linux.SignalInfo;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;

/**
 * Keeps a fast timer from starving a thread. Recording one signal can take longer than the timer's period, and then the
 * next is always pending. So after such a signal, and again after its handler, the thread gets a turn with the timers'
 * signals blocked. To the program, the timer just fires a little later.
 */
final class Respite {
    /** The most that such a turn should log, so that the timer stays fast. */
    static final int ROOM_BYTES = 256 << 10;

    private static final int FROM_POSIX_TIMER = -2;
    /** SIGALRM, SIGVTALRM and SIGPROF. */
    private static final long INTERVAL_TIMERS = SignalInfo.bit(14) | SignalInfo.bit(26) | SignalInfo.bit(27);

    private Respite() {}

    static void signalled(GuestThread thread, SignalInfo info) {
        long bit = SignalInfo.bit(info.number()) & ~GuestThread.OUR_SIGNALS;
        if (info.code() == FROM_POSIX_TIMER
                || (info.code() == SignalInfo.FROM_KERNEL && (bit & INTERVAL_TIMERS) != 0)) {
            thread.timerSignals |= bit;
            earn(thread);
        }
    }

    static void earn(GuestThread thread) {
        thread.isOwedRespite = thread.timerSignals != 0;
    }

    /** At the start of a turn. */
    static void begin(Tracer tracer, GuestThread thread) {
        // After a call such as ppoll, the kernel has yet to put the mask back, and setting one would undo that.
        boolean interrupted =
                thread.awaitsRestart() || (thread.lastCall >= 0 && thread.registers[X86Words.RAX] == -Libc.EINTR);
        if (thread.isOwedRespite && !interrupted) {
            thread.isOwedRespite = false;
            long mask = tracer.ptrace.signalMask(thread.tid);
            thread.heldTimers = thread.timerSignals & ~mask;
            tracer.ptrace.setSignalMask(thread.tid, mask | thread.heldTimers);
        }
    }

    /** Before the kernel can show the program its mask. */
    static void end(Tracer tracer, GuestThread thread) {
        if (thread.heldTimers != 0) {
            tracer.ptrace.setSignalMask(thread.tid, tracer.ptrace.signalMask(thread.tid) & ~thread.heldTimers);
            thread.heldTimers = 0;
        }
    }
}
