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

    /** The buffer is valid only during the call. A file that is stored already comes again with its id. */
    void content(int id, ByteBuffer content);

    /** Its log and registers are valid only during the call. */
    void chunk(Chunk chunk);

    void event(long position, Event event);

    /** The state so far, which {@link Journal#notesAtStart} returns if history comes to start here. */
    byte[] snapshot();
}
