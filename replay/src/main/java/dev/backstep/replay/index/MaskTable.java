package dev.backstep.replay.index;

import java.util.Arrays;

/** A hash table from a non-negative key to two masks, one for reads and one for writes. */
final class MaskTable {
    /** A row is the key, the read mask and the write mask. */
    static final int ROW = 3;

    static final int READ = 1;
    static final int WRITE = 2;

    /** Keys are held plus one, so that zero marks a free row. */
    private long[] rows;

    private int shift;
    private int size;

    MaskTable(int capacityBits) {
        rows = new long[ROW << capacityBits];
        shift = Long.SIZE - capacityBits;
    }

    int size() {
        return size;
    }

    /** Sets bits in a key's {@link #READ} or {@link #WRITE} mask. */
    void add(long key, int column, long bits) {
        int at = home(key);
        if (rows[at] != key + 1) {
            at = claim(key);
        }
        rows[at + column] |= bits;
    }

    void addRows(long[] sorted) {
        for (int at = 0; at < sorted.length; at += ROW) {
            add(sorted[at], READ, sorted[at + READ]);
            add(sorted[at], WRITE, sorted[at + WRITE]);
        }
    }

    /** The rows in order of key. */
    long[] sorted() {
        long[] keys = new long[size];
        int count = 0;
        for (int at = 0; at < rows.length; at += ROW) {
            if (rows[at] != 0) {
                keys[count++] = rows[at] - 1;
            }
        }
        Arrays.sort(keys);
        long[] sorted = new long[ROW * size];
        for (int i = 0; i < size; i++) {
            int at = find(keys[i]);
            sorted[ROW * i] = keys[i];
            sorted[ROW * i + READ] = rows[at + READ];
            sorted[ROW * i + WRITE] = rows[at + WRITE];
        }
        return sorted;
    }

    /** Where the first row with at least this key lies among sorted rows. */
    static int lowerBound(long[] sorted, long key) {
        int low = 0;
        int high = sorted.length / ROW;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (sorted[ROW * middle] < key) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return ROW * low;
    }

    private int home(long key) {
        return ROW * (int) ((key * 0x9e3779b97f4a7c15L) >>> shift);
    }

    private int find(long key) {
        int at = home(key);
        while (rows[at] != 0 && rows[at] != key + 1) {
            at = at + ROW == rows.length ? 0 : at + ROW;
        }
        return at;
    }

    private int claim(long key) {
        int at = find(key);
        if (rows[at] == 0) {
            if (3 * ROW * size >= rows.length) {
                grow();
                at = find(key);
            }
            rows[at] = key + 1;
            size++;
        }
        return at;
    }

    private void grow() {
        long[] old = rows;
        rows = new long[2 * old.length];
        shift--;
        for (int at = 0; at < old.length; at += ROW) {
            if (old[at] != 0) {
                System.arraycopy(old, at, rows, find(old[at] - 1), ROW);
            }
        }
    }
}
