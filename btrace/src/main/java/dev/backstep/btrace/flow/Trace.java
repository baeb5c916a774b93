package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalException;
import java.util.Arrays;
import java.util.List;

/** Every run of consecutive chunks (see {@link LogWalker}), laid out for searching in both directions. Immutable. */
public final class Trace {
    private final Code code;
    private final long start;
    private final int[] firstRuns;
    private int[] blocks;
    /** Each run's distance from the start, and then the end's. */
    private int[] offsets;

    private int runs;

    /** Walks the logs, without evaluating anything. */
    public Trace(Code code, long start, List<Chunk> chunks) {
        this.code = code;
        this.start = start;
        firstRuns = new int[chunks.size() + 1];
        requireShort(start, chunks);
        long guess = 1;
        for (Chunk chunk : chunks) {

            guess += Math.min(chunk.instructions(), chunk.log().limit() / Integer.BYTES);
        }
        blocks = new int[(int) Math.min(guess, 1 << 16)];
        offsets = new int[blocks.length];
        for (int i = 0; i < chunks.size(); i++) {
            walk(chunks.get(i), (int) guess);
            firstRuns[i + 1] = runs;
        }
    }

    /** Offsets from a segment's start must fit an int. */
    static void requireShort(long start, List<Chunk> chunks) {
        if (!chunks.isEmpty() && chunks.get(chunks.size() - 1).end() - start > Integer.MAX_VALUE) {
            throw JournalException.damaged("the segment at position " + start + " is too long");
        }
    }

    private void walk(Chunk chunk, int mostRuns) {
        LogWalker walker = new LogWalker(code, chunk);
        int run = runs;
        while (walker.hasNext()) {
            offsets[run] = (int) (walker.position() - start);
            blocks[run++] = walker.next().id();
            if (run == blocks.length) {
                grow(run, walker.offset(), chunk.log().limit(), mostRuns);
            }
        }
        offsets[run] = (int) (chunk.end() - start);
        runs = run;
    }

    /** Sizes the arrays by how densely runs have filled this chunk's log so far. */
    private void grow(int run, int at, int limit, int mostRuns) {
        long expected = runs + (long) (run - runs) * limit / Math.max(at, 1) * 9 / 8;
        int size = (int) Math.min(mostRuns, Math.max(expected, 2L * run));
        blocks = Arrays.copyOf(blocks, size);
        offsets = Arrays.copyOf(offsets, size);
    }

    public int runs() {
        return runs;
    }

    /** A chunk's runs are those from its first up to the next chunk's first. */
    public int firstRun(int chunk) {
        return firstRuns[chunk];
    }

    public int blockId(int run) {
        return blocks[run];
    }

    public CodeBlock block(int run) {
        return code.block(blocks[run]);
    }

    /** The position before a run's first instruction. The run after the last stands for the end. */
    public long position(int run) {
        return start + offsets[run];
    }

    /** How many of its block's instructions a run covers. */
    public int length(int run) {
        return offsets[run + 1] - offsets[run];
    }

    /** The run of the instruction that follows a position, which must lie before the end. */
    public int runAt(long position) {
        int found = Arrays.binarySearch(offsets, 0, runs, (int) (position - start));
        return found >= 0 ? found : -found - 2;
    }

    /** Like {@link #runAt(long)}, but quicker if it is the run that was guessed. */
    public int runAt(long position, int guess) {
        return guess < runs && position(guess) <= position && position < position(guess + 1) ? guess : runAt(position);
    }

    /** The address of the instruction that follows a position, which must lie before the end. */
    public long addressAt(long position) {
        int run = runAt(position);
        return block(run).address((int) (position - position(run)));
    }
}
