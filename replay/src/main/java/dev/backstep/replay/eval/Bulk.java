package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Formulas;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The data of a long access, of which only the first {@code known} bytes are held.
 *
 * @param bytes little-endian, holding the data from {@code offset} on
 * @param period the data repeats after this many bytes, or 0
 */
public record Bulk(long length, long known, ByteBuffer bytes, int offset, int period) {
    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    /** The array must not change. */
    public static Bulk of(byte[] bytes) {
        return new Bulk(bytes.length, bytes.length, ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN), 0, 0);
    }

    public static Bulk unknown(long length) {
        return new Bulk(length, 0, NOTHING, 0, 0);
    }

    /** The low {@code size} bytes of a pattern, over and over. */
    static Bulk repeating(long length, long pattern, int size) {
        ByteBuffer bytes = ByteBuffer.allocate(2 * Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < bytes.limit(); i++) {
            bytes.put(i, (byte) (pattern >>> (8 * (i % size))));
        }
        return new Bulk(length, length, bytes, 0, size);
    }

    /** The bytes from {@code from} up to {@code to}, of data that does not repeat. */
    Bulk slice(long from, long to) {
        return from >= known
                ? unknown(to - from)
                : new Bulk(to - from, Math.min(known, to) - from, bytes, offset + (int) from, 0);
    }

    /** Up to eight bytes from an index, in memory order; those that are not held are zero. */
    public long word(long index) {
        if (index >= known) {
            return 0;
        }
        long word = Words.read(bytes, offset + (int) (period == 0 ? index : index % period));
        return word & Formulas.ones((int) Math.min(Long.BYTES, known - index));
    }
}
