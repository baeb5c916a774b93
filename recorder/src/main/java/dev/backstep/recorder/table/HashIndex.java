package dev.backstep.recorder.table;

/** Finds the numbers that were added under a hash. Their keys lie elsewhere, and the caller compares them. */
public final class HashIndex {
    public static final int NONE = -1;

    private static final int MULTIPLIER = 0x9e3779b1;

    /** The hash in the high half, and one more than the number in the low. */
    private long[] slots = new long[1 << 12];

    private int size;
    private int cursor;
    private int wanted;

    /** The first number with this hash, or {@link #NONE}. */
    public int first(int hash) {
        wanted = hash;
        cursor = home(hash);
        return next();
    }

    /** The next number with the hash that was last given to {@link #first}, or {@link #NONE}. */
    public int next() {
        for (long slot = slots[cursor]; slot != 0; slot = slots[cursor]) {
            cursor = (cursor + 1) & (slots.length - 1);
            if ((int) (slot >>> 32) == wanted) {
                return (int) slot - 1;
            }
        }
        return NONE;
    }

    public void add(int hash, int number) {
        if (++size > slots.length / 4 * 3) {
            long[] old = slots;
            slots = new long[2 * old.length];
            for (long slot : old) {
                if (slot != 0) {
                    place(slot);
                }
            }
        }
        place((long) hash << 32 | (number + 1L));
    }

    public void clear() {
        slots = new long[1 << 12];
        size = 0;
    }

    private void place(long slot) {
        int at = home((int) (slot >>> 32));
        while (slots[at] != 0) {
            at = (at + 1) & (slots.length - 1);
        }
        slots[at] = slot;
    }

    private int home(int hash) {
        return (hash * MULTIPLIER) >>> (Integer.numberOfLeadingZeros(slots.length) + 1);
    }
}
