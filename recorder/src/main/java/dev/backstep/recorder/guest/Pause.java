package dev.backstep.recorder.guest;

import dev.backstep.linux.SignalInfo;

/** Why a thread stopped running the program's instructions. Its registers are exact in every case. */
public sealed interface Pause {
    /** The pauses that need no more words. */
    enum Plain implements Pause {
        /** Its chunk is full. */
        FULL,
        /** Its next instruction is a system call. */
        SYSCALL,
        /** Job control has stopped its process. */
        SUSPENDED,
        /** It is at an address where it was asked to stop. */
        STOP_POINT,
        /** The stepper's observer asked for it. */
        OBSERVED
    }

    /** It is at a counted instruction, whose countdown has reached zero. */
    record CountedDown(int countdown) implements Pause {}

    /** It is in a stop from which this signal can be delivered. */
    record Signalled(SignalInfo info) implements Pause {}
}
