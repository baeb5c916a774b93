package dev.backstep.journal;

import java.nio.ByteBuffer;

/**
 * Follows a branch trace as it is written, to sum up what a reader needs of history that gets trimmed: the call stacks.
 * The writer finds the implementation as a service, and uses it when a {@link Retention} other than the default's size
 * is set. Calls come one at a time, in the order of history.
 */
public interface CycleNotes {
    void begin(Header header);

    void recipe(byte[] recipe);

    void block(Block block);

    /** The log is little-endian from index 0, and valid only during the call. */
    void chunk(int thread, long start, long instructions, long[] first, long[] last, ByteBuffer log);

    void event(long position, Event event);

    /** The state so far, which {@link Journal#notesAtStart} returns if history comes to start here. */
    byte[] snapshot();
}
