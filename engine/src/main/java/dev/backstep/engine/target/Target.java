package dev.backstep.engine.target;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A program that can be moved through time. The event loop's thread makes every call. A target searches on a thread of
 * its own, and is readable only while it is stopped, or from a move's filter.
 */
public interface Target extends Machine, AutoCloseable {
    /** What a target can know and do. */
    enum Kind {
        LIVE,
        FULL,
        BRANCH_TRACE
    }

    Kind kind();

    /** The first position that can be reached. */
    long start();

    /** The last position known so far. */
    long end();

    /**
     * Gives the target its handler on the event loop. The target marks it whenever an event waits; {@link #nextEvent}
     * clears it, and marks it again if more remain.
     */
    void reportTo(ReadyFlag flag);

    /**
     * Starts a move and returns at once. One stop event follows.
     *
     * @throws UnsupportedOperationException with a message for the user, if the target cannot do what is asked
     */
    void resume(Move move);

    /** Ends the current move within 200 ms, at a valid position. Any thread may call it. */
    void interrupt();

    /** Asks a read that takes long, such as a first call stack, to give up with an exception. Any thread may call it. */
    default void interruptReading() {}

    /** Hands over one waiting event, or null if there is none. */
    @Nullable
    StopEvent nextEvent();

    /** How far the current move has got. Any thread may call it. */
    long progress();

    /** Goes straight to a position from {@link #start} to {@link #end}. */
    void seek(long position);

    /** Goes to the program's beginning: the start of a journal, or a fresh run of a live program. */
    default void restart() {
        seek(start());
    }

    /** Whether a live program lies at the end, so that more may happen than is known yet. */
    default boolean canGrow() {
        return kind() == Kind.LIVE;
    }

    /** The target that holds the recorded history, at this one's position, if anything is recorded. */
    default Optional<Target> history() {
        return kind() == Kind.LIVE ? Optional.empty() : Optional.of(this);
    }

    /** Changes memory, which only a live program allows. */
    default void write(int process, long address, byte[] bytes) {
        throw new UnsupportedOperationException("The past cannot be changed: this is recorded history.");
    }

    /** Changes a thread's registers, which only a live program allows. */
    default void writeRegisters(int thread, long[] words) {
        throw new UnsupportedOperationException("The past cannot be changed: this is recorded history.");
    }

    @Override
    void close();
}
