package dev.backstep.recorder.process;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.guest.AddressSpace;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import java.util.Map;

/**
 * Stores the last contents of address spaces. Threads may then be in calls whose return will never be reported, but
 * whose output is in that memory, so those writes are recorded first.
 */
final class LastImages {

    /** What rax holds until a call has a result. */
    private static final long ENOSYS = -38;

    private final Tracer tracer;
    private final Kernel kernel;
    private final Map<GuestThread, Syscalls.Call> calls;
    private final long[] words = new long[X86Words.COUNT];

    /** @param calls a live view of the calls that threads are in */
    LastImages(Tracer tracer, Kernel kernel, Map<GuestThread, Syscalls.Call> calls) {
        this.tracer = tracer;
        this.kernel = kernel;
        this.calls = calls;
    }

    /** Stores a thread's space, unless another process goes on using it. */
    void store(GuestThread thread) {
        AddressSpace space = thread.process.space;
        if (!space.isShared() && !space.isAheadOfJournal()) {
            write(thread);
        }
    }

    /** Stores a space in which a process is about to run unrecorded, whoever else uses it. */
    void storeAndLeave(GuestThread thread) {
        AddressSpace space = thread.process.space;
        if (!space.isAheadOfJournal() && space.memory().isOpen()) {
            write(thread);
        }
        space.markAheadOfJournal();
    }

    private void write(GuestThread thread) {
        long deadline = System.nanoTime() + Reports.PATIENT_NANOS;
        calls.forEach((caller, call) -> {
            if (caller.process.space == thread.process.space && call.effects().mayWrite()) {
                while (!catchUp(caller, call) && System.nanoTime() < deadline) {
                    Libc.call(Libc.SCHED_YIELD, 0, 0, 0, 0);
                }
            }
        });
        kernel.finalImage(thread);
    }

    /** Returns false while the call is running: it has neither come to a stop nor gone to sleep. */
    private boolean catchUp(GuestThread caller, Syscalls.Call call) {
        char state = ThreadStatus.state(caller.tid);
        if (state != 't') {
            return state != 'R';
        }
        try {
            tracer.registers.readGeneral(caller.tid, words);
        } catch (Ptrace.GoneException e) {
            // It has just been killed, and stops once more on its way out.
            return false;
        }
        if (words[X86Words.RAX] != ENOSYS) {
            call.effects().wrote(words[X86Words.RAX]);
        }
        return true;
    }
}
