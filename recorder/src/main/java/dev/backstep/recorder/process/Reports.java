package dev.backstep.recorder.process;

import dev.backstep.linux.Libc;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.GuestThread.State;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.process.Schedule.Ending;
import java.util.Collection;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Between turns, takes the kernel's reports, and decides how long to wait for those that are due. */
final class Reports {
    /** After this long, a call that is still busy in the kernel is left to it. */
    static final long PATIENT_NANOS = 1_000_000_000;

    private static final long QUICK_NANOS = 200_000;

    /** How often to look for a call's return before asking /proc, which costs more, whether it has gone to sleep. */
    private static final int POLLS_PER_LOOK = 8;

    private final Tracer tracer;
    private final ProcessTree tree;
    private final Syscalls syscalls;
    private final Lifecycle lifecycle;
    private @Nullable GuestThread last;

    /** Whether every thread in the kernel has been seen asleep, and nothing has happened since that could wake one. */
    private boolean isSettled;

    Reports(Tracer tracer, ProcessTree tree, Syscalls syscalls, Lifecycle lifecycle) {
        this.tracer = tracer;
        this.tree = tree;
        this.syscalls = syscalls;
        this.lifecycle = lifecycle;
    }

    void turnEnded(Schedule.Turn turn) {
        last = turn.thread();
        isSettled &=
                turn.ending() == Ending.FULL || turn.ending() == Ending.STEPPED || turn.ending() == Ending.COUNTDOWN;
    }

    /** Whether something must finish before any thread runs. */
    boolean isHeldUp() {
        if (!tree.threads(State.DYING).isEmpty()) {
            return true;
        }
        Syscalls.Call call = last == null ? null : syscalls.callOf(last);
        if (last == null || call == null) {
            return false;
        }
        return switch (call.kind()) {
            case SPAWN -> !lifecycle.isInVfork(last);
            case EXEC, EXIT_THREAD, EXIT_PROCESS -> true;
            default -> !call.effects().mayBlock();
        };
    }

    /** Waits for one report, or until the tracer is woken. */
    void awaitOne() {
        WaitStatus status = tracer.awaitAny();
        if (status != null) {
            handle(status);
        }
    }

    /**
     * Takes the reports that are there, and gives the call that has just been made the time to return.
     *
     * @param patient whether to give every call that time, as it may just have been woken
     */
    void awaitCalls(boolean patient) {
        if (tree.size() == 1) {
            return;
        }
        long deadline = System.nanoTime() + (patient ? PATIENT_NANOS : QUICK_NANOS);
        for (int polls = 1; ; polls++) {
            takeAll();
            Collection<GuestThread> calling = patient ? tree.threads(State.IN_KERNEL) : lastIfInKernel();
            if (isHeldUp() || calling.isEmpty() || (patient && isSettled)) {
                return;
            }
            if (polls % POLLS_PER_LOOK == 0) {
                if (areAsleep(calling) || System.nanoTime() > deadline) {
                    isSettled = true;
                    return;
                }
                Libc.call(Libc.SCHED_YIELD, 0, 0, 0, 0);
            }
        }
    }

    /** Sees the last turn's system call or death to its end, unless it is a call that has gone to sleep. */
    void settle(BooleanSupplier stop) {
        while (true) {
            takeAll();
            boolean isBusy = isHeldUp() || !areAsleep(lastIfInKernel());
            if (!isBusy || (stop.getAsBoolean() && tree.threads(State.DYING).isEmpty())) {
                return;
            }
            Libc.call(Libc.SCHED_YIELD, 0, 0, 0, 0);
        }
    }

    private List<GuestThread> lastIfInKernel() {
        return last != null && last.state == State.IN_KERNEL ? List.of(last) : List.of();
    }

    private void handle(WaitStatus status) {
        isSettled = false;
        lifecycle.handle(status);
    }

    private void takeAll() {
        for (WaitStatus status = tracer.poll(); status != null; status = tracer.poll()) {
            handle(status);
        }
    }

    private boolean areAsleep(Collection<GuestThread> threads) {
        for (GuestThread thread : threads) {
            char state = ThreadStatus.state(thread.tid);
            if (state != 'S' && !(state == 'D' && lifecycle.isInVfork(thread))) {
                return false;
            }
        }
        return true;
    }
}
