package dev.backstep.recorder.live;

import dev.backstep.journal.Block;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.JournalWriter;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Counts what it is given and keeps none of it, for a live program that is not being recorded. */
final class NoJournal implements JournalWriter {
    private int recipes;
    private int blocks;
    private int contents;
    private long position;

    NoJournal(long position) {
        this.position = position;
    }

    @Override
    public int addRecipe(byte[] recipe) {
        return recipes++;
    }

    @Override
    public int addBlock(Block block) {
        return blocks++;
    }

    @Override
    public int addContent(ByteBuffer content) {
        return contents++;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public void chunk(int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        position += instructions;
        release.run();
    }

    @Override
    public void event(long at, Event event) {}

    @Override
    public void finalImage(int space, long address, ByteBuffer bytes) {}

    @Override
    public void flush() {}

    @Override
    public void saveCopy(Path folder, Exit exit) {
        throw new JournalException("nothing is being recorded");
    }

    @Override
    public void finish(Exit exit) {}

    @Override
    public void discard() {}

    @Override
    public void close() {}
}
