package dev.backstep.replay.index;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;

/** What one segment, or a group of them, may have done. A no is certain. It is immutable. */
public final class Footprint {
    final Map<Integer, Reach> spaces;
    /** Sorted {@link MaskTable} rows with a bit for each block id that ran, in the read column. */
    final long[] blocks;
    /** Pairs of a thread and the highest stack pointer that it had between two blocks. */
    final long[] stacks;

    Footprint(Map<Integer, Reach> spaces, long[] blocks, long[] stacks) {
        this.spaces = spaces;
        this.blocks = blocks;
        this.stacks = stacks;
    }

    /** Whether an instruction or the kernel may have accessed part of a range, which must not wrap. */
    public boolean touches(int space, long address, long length, boolean reads, boolean writes) {
        Reach reach = spaces.get(space);
        return reach != null && length != 0 && reach.touches(address, address + length - 1, reads, writes);
    }

    /** Sets a bit in one of 64 masks for each byte of a 4,096-byte page that may have been read or written. */
    public void addTouched(int space, long page, long[] masks) {
        Reach reach = spaces.get(space);
        if (reach != null) {
            reach.addTouched(page, masks);
        }
    }

    /** Whether a block whose id passes a test was entered. */
    public boolean runsAny(IntPredicate ids) {
        for (int at = 0; at < blocks.length; at += MaskTable.ROW) {
            for (long bits = blocks[at + MaskTable.READ]; bits != 0; bits &= bits - 1) {
                if (ids.test((int) blocks[at] << 6 | Long.numberOfTrailingZeros(bits))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Whether a thread's stack pointer was ever at or above an address, between two blocks. */
    public boolean stackReaches(int thread, long address) {
        for (int at = 0; at < stacks.length; at += 2) {
            if (stacks[at] == thread) {
                return Long.compareUnsigned(stacks[at + 1], address) >= 0;
            }
        }
        return false;
    }

    private List<long[]> arrays() {
        List<long[]> arrays = new ArrayList<>(List.of(blocks, stacks));
        spaces.forEach((space, reach) ->
                arrays.addAll(List.of(new long[] {space}, reach.lines(), reach.pages(), reach.spans())));
        return arrays;
    }

    int bytes() {
        int words = 0;
        for (long[] array : arrays()) {
            words += 1 + array.length;
        }
        return words * Long.BYTES;
    }

    /** Each array as its length and then its words. */
    ByteBuffer encode() {
        ByteBuffer bytes = ByteBuffer.allocate(bytes()).order(ByteOrder.LITTLE_ENDIAN);
        LongBuffer words = bytes.asLongBuffer();
        for (long[] array : arrays()) {
            words.put(array.length).put(array);
        }
        return bytes;
    }

    static Footprint decode(ByteBuffer bytes) {
        LongBuffer words = bytes.order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
        long[] blocks = array(words);
        long[] stacks = array(words);
        Map<Integer, Reach> spaces = new HashMap<>();
        while (words.hasRemaining()) {
            spaces.put((int) array(words)[0], new Reach(array(words), array(words), array(words)));
        }
        return new Footprint(spaces, blocks, stacks);
    }

    private static long[] array(LongBuffer words) {
        long[] array = new long[(int) words.get()];
        words.get(array);
        return array;
    }
}
