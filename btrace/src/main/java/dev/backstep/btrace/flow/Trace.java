package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * The control flow of consecutive chunks, laid out for searching in both directions. A <i>run</i> is one execution of a
 * block; only a chunk's last run can stop short of its block's end. Immutable.
 */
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
        long guess = 1;
        for (Chunk chunk : chunks) {
            if (chunk.end() - start > Integer.MAX_VALUE / 2) {
                throw JournalException.damaged("the segment at position " + start + " is too long");
            }
            guess += Math.min(chunk.instructions(), chunk.log().limit() / Integer.BYTES);
        }
        blocks = new int[(int) Math.min(guess, 1 << 16)];
        offsets = new int[blocks.length];
        for (int i = 0; i < chunks.size(); i++) {
            walk(chunks.get(i), (int) guess);
            firstRuns[i + 1] = runs;
        }
    }

    private void walk(Chunk chunk, int mostRuns) {
        ByteBuffer log = chunk.log();
        int limit = log.limit();
        int offset = (int) (chunk.start() - start);
        int end = (int) (chunk.end() - start);
        int run = runs;
        int at = 0;
        while (offset < end) {
            if (limit - at < Integer.BYTES) {
                throw endsEarly(offset);
            }
            if (run + 1 == blocks.length) {
                grow(run, at, limit, mostRuns);
            }
            int id = log.getInt(at);
            CodeBlock block = code.block(id);
            blocks[run] = id;
            offsets[run++] = offset;
            offset += block.count;
            at += block.recordBytes;
            if (block.bulkSteps > 0 && offset < end) {
                at = skipBulkData(log, at, block.bulkSteps, offset);
            }
        }
        offsets[run] = end;
        runs = run;
    }

    /** Sizes the arrays by how densely runs have filled this chunk's log so far. */
    private void grow(int run, int at, int limit, int mostRuns) {
        long expected = runs + (long) (run - runs) * limit / Math.max(at, 1) * 9 / 8;
        int size = (int) Math.min(mostRuns, Math.max(expected, 2L * run));
        blocks = Arrays.copyOf(blocks, size);
        offsets = Arrays.copyOf(offsets, size);
    }

    private int skipBulkData(ByteBuffer log, int from, int steps, int offset) {
        int at = from;
        for (int i = 0; i < steps; i++) {
            int room = log.limit() - at - Integer.BYTES;
            if (room < 0 || log.getInt(at) < 0 || log.getInt(at) > room) {
                throw endsEarly(offset);
            }
            at += Integer.BYTES + log.getInt(at);
        }
        return at;
    }

    private JournalException endsEarly(int offset) {
        return JournalException.damaged("a chunk's log ends early, at position " + (start + offset));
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

    /** The address of the instruction that follows a position, which must lie before the end. */
    public long addressAt(long position) {
        int run = runAt(position);
        return block(run).address((int) (position - position(run)));
    }
}
