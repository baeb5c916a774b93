package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.Segment;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.LongStream;

/**
 * Addresses of instructions that a search looks for, and a test of whether a block, given by its id, holds one. Each
 * block is looked at once. Threads share it without locks: a lost verdict is worked out again.
 */
public final class Addresses implements IntPredicate {
    private static final byte WITHOUT = 1;
    private static final byte WITH = 2;

    private final Code code;
    private final long[] sorted;
    private final byte[] verdicts;
    /** The strides of blocks that hold none. */
    private final int[] strides;

    public Addresses(History history, LongStream addresses) {
        code = history.code();
        sorted = addresses.distinct().sorted().toArray();
        verdicts = new byte[history.journal().blockCount()];
        strides = new int[verdicts.length];
    }

    public boolean isEmpty() {
        return sorted.length == 0;
    }

    /** An address's rank among them in signed order, or a negative number. */
    public int indexOf(long address) {
        return Arrays.binarySearch(sorted, address);
    }

    @Override
    public boolean test(int blockId) {
        byte verdict = verdicts[blockId];
        return verdict == 0 ? judge(blockId) : verdict == WITH;
    }

    /** Whether a segment runs a block that holds one. */
    boolean areIn(Segment segment) {
        for (Chunk chunk : segment.chunks()) {
            LogWalker walker = new LogWalker(code, chunk);
            for (walker.passOver(strides); walker.hasNext(); walker.passOver(strides)) {
                if (test(walker.next().id())) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean judge(int blockId) {
        CodeBlock block = code.block(blockId);
        boolean holds = false;
        for (int i = 0; i < block.count() && !holds; i++) {
            holds = indexOf(block.address(i)) >= 0;
        }
        verdicts[blockId] = holds ? WITH : WITHOUT;
        strides[blockId] = holds ? 0 : LogWalker.stride(block);
        return holds;
    }
}
