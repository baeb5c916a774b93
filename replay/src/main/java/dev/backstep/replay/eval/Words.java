package dev.backstep.replay.eval;

import java.nio.ByteBuffer;

/** Reads words from little-endian buffers. */
final class Words {
    private Words() {}

    /** The eight bytes at an offset; those past the buffer's limit are zero. */
    static long read(ByteBuffer bytes, int offset) {
        return offset <= bytes.limit() - Long.BYTES ? bytes.getLong(offset) : readTail(bytes, offset);
    }

    private static long readTail(ByteBuffer bytes, int offset) {
        long word = 0;
        for (int at = bytes.limit() - 1; at >= offset; at--) {
            word = word << Byte.SIZE | (bytes.get(at) & 0xffL);
        }
        return word;
    }
}
