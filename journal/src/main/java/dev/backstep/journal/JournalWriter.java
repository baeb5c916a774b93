package dev.backstep.journal;

import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * Writes one journal. One thread calls it; compression and disk writes happen on others, and a call waits when they
 * fall behind. Once they fail, every call throws {@link JournalException}.
 */
public interface JournalWriter extends AutoCloseable {
    /** Stores an encoded recipe. Ids count from 0. */
    int addRecipe(byte[] recipe);

    /** Stores a block. Ids count from 0. */
    int addBlock(Block block);

    /**
     * Stores a file's contents, unless equal ones are there already. Ids count from 0. The buffer must stay unchanged
     * only until the call returns.
     */
    int addContent(ByteBuffer content);

    /** History is trimmed by whole chunks, so a short window asks for small ones: logs of no more than this. */
    default long maxChunkBytes() {
        return Long.MAX_VALUE;
    }

    /** The number of instructions in the chunks so far. */
    long position();

    /**
     * Appends a {@link Chunk}. The register arrays are copied. The log, from its position to its limit, may be read
     * until {@code release} is run, on any thread, and that happens soon without any further call.
     */
    void chunk(int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release);

    /** Like {@link #chunk}, but a window may hold on to the log, uncopied, for as long as it keeps that history. */
    default void chunkToKeep(
            int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        chunk(thread, instructions, first, last, log, release);
    }

    /** Appends an event at the current position. */
    default void event(Event event) {
        event(position(), event);
    }

    /** Appends an event that may lie inside the next chunk. Positions never fall. Its arrays must not change. */
    void event(long position, Event event);

    /** Stores part of a space's last contents, at the current position. Parts are whole pages, in any order. */
    void finalImage(int space, long address, ByteBuffer bytes);

    /** Returns once a reader would see everything so far. */
    void flush();

    /** Writes everything so far to a new folder as a complete journal. A failure there leaves this journal going. */
    void saveCopy(Path folder, Exit exit);

    /** Marks the journal complete, and returns once it is on disk. */
    void finish(Exit exit);

    /** Removes all that was written, the folder included. */
    void discard();

    /** Without {@link #finish} or {@link #discard}, keeps what was written as an incomplete journal. */
    @Override
    void close();
}
