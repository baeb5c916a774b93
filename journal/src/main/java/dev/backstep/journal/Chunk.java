package dev.backstep.journal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One thread's log for one stretch, with the registers that the CPU had at its start and end. The log starts at the
 * head of a block. Its last record may be of a block that did not finish: that record has its full fixed size but no
 * bulk data, and {@code instructions} says where to stop.
 *
 * <p>A thread's registers at position N are those of its latest snapshot at or before N, unless N lies inside one of
 * its chunks. So the kernel's changes show as the difference between one chunk's end and the next one's start, and a
 * chunk of no instructions just states the registers.
 *
 * @param start the position before its first instruction
 * @param log little-endian, from index 0 to its limit
 */
public record Chunk(int thread, long start, long instructions, long[] first, long[] last, ByteBuffer log) {
    public long end() {
        return start + instructions;
    }

    Chunk copy() {
        ByteBuffer own = ByteBuffer.allocate(log.limit()).order(ByteOrder.LITTLE_ENDIAN);
        return new Chunk(thread, start, instructions, first, last, own.put(0, log, 0, log.limit()));
    }
}
