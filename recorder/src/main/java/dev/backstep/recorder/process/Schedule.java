package dev.backstep.recorder.process;

import dev.backstep.recorder.guest.GuestThread;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Decides which thread runs. It is asked after every turn, and a turn ends at a system call, a signal, a stop point or
 * a full chunk. Work is measured in bytes of log, which, unlike time, are the same in every run.
 */
public interface Schedule {
    /** How a turn ended. */
    enum Ending {
        FULL,
        SYSCALL,
        /** By a system call that offers the CPU to others. */
        YIELD,
        /** By a system call that waits for a time. */
        SLEEP,
        /** Before a counted instruction, whose countdown has reached zero. */
        COUNTDOWN,
        SIGNAL,
        /** Before the instruction at a stop point. The thread's next turn starts by running it. */
        STOP_POINT,
        /** After an instruction that the stepper's observer took an interest in. */
        OBSERVED,
        /** After the single instruction that was asked for. */
        STEPPED
    }

    /**
     * What one turn did. Its thread may have blocked or ended.
     *
     * @param detail the number of the system call or of the countdown, else 0
     */
    record Turn(GuestThread thread, Ending ending, int detail, long loggedBytes) {}

    /** Called before the first turn. */
    default void begin(Stage stage) {}

    /** Called after each turn. */
    default void ended(Turn turn) {}

    /** Called after the last turn. */
    default void end() {}

    /** Whether to run nobody yet, as it wants a thread that is in the kernel. It is then soon asked again. */
    default boolean isWaiting(Collection<GuestThread> ready) {
        return false;
    }

    /** Whether every system call has to end its turn. */
    default boolean stopsAtEveryCall() {
        return false;
    }

    /**
     * Who runs next, and until its chunk holds how many bytes; 0 means for one instruction.
     *
     * @param thread one of those that are ready
     */
    record Choice(GuestThread thread, long roomBytes) {}

    /**
     * Chooses a thread.
     *
     * @param ready not empty, in the order in which they became ready or last ran
     */
    Choice choose(Collection<GuestThread> ready, @Nullable Turn last);

    /**
     * Whether each choice must wait until every thread in the kernel has returned or is asleep, so that it does not
     * depend on the kernel's timing.
     */
    default boolean isRepeatable() {
        return false;
    }
}
