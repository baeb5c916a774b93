package dev.backstep.replay.eval;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Bytes packed little-endian into a {@code long[]}, with a spare word at the end so that any offset can be read. */
public final class Words {
    private Words() {}

    /** The bytes from index 0 to the buffer's limit. */
    public static long[] of(ByteBuffer bytes) {
        ByteBuffer view = bytes.duplicate().order(ByteOrder.LITTLE_ENDIAN).position(0);
        int whole = view.limit() / Long.BYTES;
        long[] words = new long[whole + 2];
        view.asLongBuffer().get(words, 0, whole);
        for (int at = whole * Long.BYTES; at < view.limit(); at++) {
            words[whole] |= (view.get(at) & 0xffL) << (8 * (at & 7));
        }
        return words;
    }

    /** The eight bytes at a byte offset. */
    public static long read(long[] words, int offset) {
        int index = offset >>> 3;
        int shift = offset << 3;
        return words[index] >>> shift | words[index + 1] << 1 << ~shift;
    }
}
