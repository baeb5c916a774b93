package dev.backstep.replay.eval;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A batch of one thread's memory accesses, in order. Each has the position just after its instruction. A short one has
 * a byte mask, which may be empty, and a value whose byte i lies at its address + i; a long one has {@link Bulk} data.
 */
public final class Accesses {
    /** Each access is three words: address, value (or the index of its bulk data), and a tag. */
    static final int STRIDE = 3;
    /** A tag holds the byte mask, these flags, and then the position. */
    static final int WRITE = 1 << 8;

    static final int BULK = 1 << 9;
    static final int POSITION_SHIFT = 16;
    /** No journal may be longer. */
    public static final long MAX_POSITION = Long.MAX_VALUE >> POSITION_SHIFT;

    long[] data;
    /** How many words of the data are in use. */
    int used;

    int thread;
    private @Nullable List<Bulk> bulks;

    Accesses(int capacity) {
        data = new long[capacity * STRIDE];
    }

    public int thread() {
        return thread;
    }

    public int count() {
        return used / STRIDE;
    }

    public long address(int index) {
        return data[index * STRIDE];
    }

    public long value(int index) {
        return data[index * STRIDE + 1];
    }

    public int mask(int index) {
        return (int) data[index * STRIDE + 2] & Masks.ALL;
    }

    public boolean isWrite(int index) {
        return (data[index * STRIDE + 2] & WRITE) != 0;
    }

    /** 1 for a write and 0 for a read, for code that must not branch on it. */
    public int writeBit(int index) {
        return ((int) data[index * STRIDE + 2] & WRITE) >>> Byte.SIZE;
    }

    public boolean isBulk(int index) {
        return (data[index * STRIDE + 2] & BULK) != 0;
    }

    public long position(int index) {
        return data[index * STRIDE + 2] >>> POSITION_SHIFT;
    }

    public Bulk bulk(int index) {
        return Objects.requireNonNull(bulks).get((int) value(index));
    }

    /** From its address to its last byte. */
    public long length(int index) {
        return isBulk(index) ? bulk(index).length() : Integer.SIZE - Integer.numberOfLeadingZeros(mask(index));
    }

    /** The first access from {@code from} on that may overlap a range, or {@link #count}. */
    public int nextNear(int from, long start, long length) {
        long low = start - Long.BYTES + Long.MIN_VALUE;
        long span = length + Long.BYTES + Long.MIN_VALUE;
        int at = from * STRIDE;
        while (at < used && data[at] - low >= span && (data[at + 2] & BULK) == 0) {
            at += STRIDE;
        }
        return at / STRIDE;
    }

    public Accesses copy() {
        Accesses copy = new Accesses(0);
        copy.data = Arrays.copyOf(data, used);
        copy.used = used;
        copy.thread = thread;
        copy.bulks = bulks == null ? null : List.copyOf(bulks);
        return copy;
    }

    void clear() {
        used = 0;
        bulks = null;
    }

    void add(long address, long value, long tag) {
        data[used] = address;
        data[used + 1] = value;
        data[used + 2] = tag;
        used += STRIDE;
    }

    void addBulk(long address, Bulk bulk, long tag) {
        if (bulk.length() > 0) {
            if (bulks == null) {
                bulks = new ArrayList<>();
            }
            add(address, bulks.size(), tag | BULK);
            bulks.add(bulk);
        }
    }
}
