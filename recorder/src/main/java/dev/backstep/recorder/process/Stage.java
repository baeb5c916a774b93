package dev.backstep.recorder.process;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalWriter;
import dev.backstep.recorder.guest.GuestThread;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * What a {@link Schedule} can reach of the run that it steers.
 *
 * @param inspectChunks takes a function that is then shown each chunk as it is written
 */
public record Stage(
        Toolkit tools,
        JournalWriter journal,
        ProcessTree tree,
        Consumer<BiConsumer<GuestThread, Chunk>> inspectChunks) {
    /** Whether there is just one thread, and so nothing to decide. */
    public boolean isAlone() {
        return tree.size() <= 1;
    }
}
