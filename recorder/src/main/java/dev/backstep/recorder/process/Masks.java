package dev.backstep.recorder.process;

import dev.backstep.linux.SignalInfo;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import java.util.Iterator;

/** Keeps {@link GuestThread#OUR_SIGNALS} out of a thread's real signal mask, without the program seeing it. */
final class Masks {
    private Masks() {}

    /** Makes the real mask the one that the program believes in. */
    static void reveal(Tracer tracer, GuestThread thread) {
        if (thread.blockedOfOurs != 0) {
            tracer.ptrace.setSignalMask(thread.tid, tracer.ptrace.signalMask(thread.tid) | thread.blockedOfOurs);
        }
    }

    /** Takes the real mask as the one that the program believes in, and unblocks ours again. */
    static void read(Tracer tracer, GuestThread thread) {
        long mask = tracer.ptrace.signalMask(thread.tid);
        thread.blockedOfOurs = mask & GuestThread.OUR_SIGNALS;
        if (thread.blockedOfOurs != 0) {
            tracer.ptrace.setSignalMask(thread.tid, mask & ~GuestThread.OUR_SIGNALS);
        }
        for (Iterator<SignalInfo> held = thread.heldBack.iterator(); held.hasNext(); ) {
            SignalInfo info = held.next();
            if ((thread.blockedOfOurs & SignalInfo.bit(info.number())) == 0) {
                held.remove();
                tracer.resend(thread, info);
            }
        }
    }
}
