package dev.backstep.recorder.log;

import dev.backstep.journal.Block;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.recorder.guest.WarmUp;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A journal whose events can be overheard, and placed inside the chunk that is about to be written. */
public final class TappedJournal implements JournalWriter {
    private final JournalWriter journal;
    private final WarmUp warmUp;
    private Consumer<Event> listener = event -> {};
    private long ahead;

    public TappedJournal(JournalWriter journal, WarmUp warmUp) {
        this.warmUp = warmUp;
        this.journal = journal;
    }

    public void listen(Consumer<Event> events) {
        listener = events;
    }

    /** Until further notice the position is this many instructions past the chunks so far. */
    public void lookAhead(long instructions) {
        ahead = instructions;
    }

    @Override
    public long position() {
        return journal.position() + ahead;
    }

    @Override
    public void event(long position, Event event) {
        journal.event(position, event);
        listener.accept(event);
    }

    @Override
    public int addRecipe(byte[] recipe) {
        return journal.addRecipe(recipe);
    }

    @Override
    public int addBlock(Block block) {
        return journal.addBlock(block);
    }

    @Override
    public int addContent(ByteBuffer content) {
        return warmUp.during(() -> journal.addContent(content));
    }

    @Override
    public long maxChunkBytes() {
        return journal.maxChunkBytes();
    }

    @Override
    public void chunk(int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        journal.chunk(thread, instructions, first, last, log, release);
    }

    @Override
    public void chunkToKeep(
            int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        journal.chunkToKeep(thread, instructions, first, last, log, release);
    }

    @Override
    public void finalImage(int space, long address, ByteBuffer bytes) {
        journal.finalImage(space, address, bytes);
    }

    @Override
    public void flush() {
        journal.flush();
    }

    @Override
    public void saveCopy(Path folder, Exit exit) {
        journal.saveCopy(folder, exit);
    }

    @Override
    public void finish(Exit exit) {
        journal.finish(exit);
    }

    @Override
    public void discard() {
        journal.discard();
    }

    @Override
    public void close() {
        journal.close();
    }
}
