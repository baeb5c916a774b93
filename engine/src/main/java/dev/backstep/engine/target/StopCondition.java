package dev.backstep.engine.target;

/**
 * A reason to stop. Conditions are tested at every position after (going backwards, before) the one that the move
 * starts from. A {@code thread} or {@code process} of {@link #ANY} matches all.
 */
public sealed interface StopCondition {
    int ANY = 0;

    /** A thread is about to run the instruction at an address, or to fault on it. The same in both directions. */
    record Breakpoint(int process, int thread, long address) implements StopCondition {}

    /**
     * An instruction or the kernel accesses some of the bytes, through whichever mapping or process. Forwards the stop
     * is just after the access, and backwards just before. A write counts even if it changes nothing.
     */
    record Watch(int process, long address, long length, boolean reads, boolean writes) implements StopCondition {}

    /** The thread has run (backwards, undone) this many instructions, or has ended (backwards, not yet begun). */
    record Instructions(int thread, long count) implements StopCondition {}

    /**
     * The thread, having run or undone at least one instruction, is at an address outside {@code start} (inclusive) to
     * {@code end}, or has just run or undone a call or a return.
     */
    record LeavesRange(int thread, long start, long end) implements StopCondition {}

    /**
     * The thread leaves a function's activation. Forwards the stop is at the first instruction after it is gone, by
     * return, longjmp or exception, or for a signal handler by sigreturn. Backwards it is at the call that made it, or
     * at the instruction that the signal interrupted. A tail call goes on with the same activation.
     *
     * @param level how many activations lie inside it where the move starts, for a target with no registers
     * @param cfa its canonical frame address, for a target with registers
     */
    record LeavesFrame(int thread, int level, long cfa) implements StopCondition {}

    /** The position is reached. */
    record AtPosition(long position) implements StopCondition {}

    /** An event of this kind is reached. The stop is at the event's position in both directions. */
    record Catch(Happening.Kind kind) implements StopCondition {}
}
