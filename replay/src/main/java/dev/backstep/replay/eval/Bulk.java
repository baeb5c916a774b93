package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Formulas;
import java.nio.ByteBuffer;

/**
 * The data of a long access, of which only the first {@code known} bytes are held.
 *
 * @param period the data repeats after this many bytes, or 0
 */
public record Bulk(long length, long known, long[] words, int offset, int period) {
    private static final long[] NOTHING = new long[2];

    public static Bulk of(byte[] bytes) {
        return new Bulk(bytes.length, bytes.length, Words.of(ByteBuffer.wrap(bytes)), 0, 0);
    }

    public static Bulk unknown(long length) {
        return new Bulk(length, 0, NOTHING, 0, 0);
    }

    /** The low {@code size} bytes of a pattern, over and over. */
    static Bulk repeating(long length, long pattern, int size) {
        long[] words = new long[3];
        for (int i = 0; i < 2 * Long.BYTES; i++) {
            words[i / 8] |= (pattern >>> (8 * (i % size)) & 0xff) << (8 * (i % 8));
        }
        return new Bulk(length, length, words, 0, size);
    }

    /** The bytes from {@code from} up to {@code to}, of data that does not repeat. */
    Bulk slice(long from, long to) {
        return from >= known
                ? unknown(to - from)
                : new Bulk(to - from, Math.min(known, to) - from, words, offset + (int) from, 0);
    }

    /** Up to eight bytes from an index, in memory order; those that are not held are zero. */
    public long word(long index) {
        if (index >= known) {
            return 0;
        }
        long word = Words.read(words, offset + (int) (period == 0 ? index : index % period));
        return word & Formulas.ones((int) Math.min(Long.BYTES, known - index));
    }
}
