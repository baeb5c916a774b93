package dev.backstep.replay.eval;

import java.util.Arrays;

/**
 * Passes over short accesses that repeat a recent one's address, mask and direction, as most do. A slot holds an
 * address alone: for one address, each mask and direction leads to another slot.
 */
public final class Repeats {
    private static final int SLOTS = 1 << 14;
    /** The bits of a tag that tell accesses to one address apart. */
    private static final int KIND = (Accesses.BULK << 1) - 1;
    /** Odd, so that no two kinds share a slot. */
    private static final int SPREAD = 0x2d93;
    /** Marks a free slot. It lies in no address space. */
    private static final long FREE = Long.MIN_VALUE;

    private final long[] addresses = new long[SLOTS];

    public Repeats() {
        clear();
    }

    public void clear() {
        Arrays.fill(addresses, FREE);
    }

    /** The first access from {@code from} on that is no repeat, or the batch's count. From now on it is one. */
    public int nextNew(Accesses batch, int from) {
        long[] data = batch.data;
        long[] known = addresses;
        int used = batch.used;
        for (int at = from * Accesses.STRIDE; at < used; at += Accesses.STRIDE) {
            long address = data[at];
            int kind = (int) data[at + 2] & KIND;
            int slot = (((int) address >>> 2) + kind * SPREAD) & (known.length - 1);
            if (known[slot] != address) {
                if (kind < Accesses.BULK) {
                    known[slot] = address;
                }
                return at / Accesses.STRIDE;
            }
        }
        return batch.count();
    }
}
