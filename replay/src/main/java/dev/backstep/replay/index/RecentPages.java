package dev.backstep.replay.index;

import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Repeats;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/**
 * Gathers short accesses in a direct-mapped cache of pages, and hands their lines on only when a page is displaced.
 * That takes a fraction of the time of a hash look-up for each access.
 */
final class RecentPages {
    private static final int SLOT_BITS = 9;
    private static final int SLOTS = 1 << SLOT_BITS;
    private static final Deque<RecentPages> IDLE = new ConcurrentLinkedDeque<>();

    private final long[] pages = new long[SLOTS];
    /** For each slot, the lines that have a bit set. */
    private final long[] used = new long[SLOTS];
    /** For each slot and line, the bytes read and then the bytes written. */
    private final long[] masks = new long[SLOTS * 64 * 2];

    private final Repeats repeats = new Repeats();

    private RecentPages() {}

    /** An empty one. Clearing a new one for each segment would cost as much as filling it. */
    static RecentPages take() {
        RecentPages idle = IDLE.poll();
        return idle != null ? idle : new RecentPages();
    }

    /** It must have been flushed. */
    void giveBack() {
        IDLE.push(this);
    }

    void add(Accesses batch, ReachBuilder into) {
        int count = batch.count();
        for (int i = repeats.nextNew(batch, 0); i < count; i = repeats.nextNew(batch, i + 1)) {
            long address = batch.address(i);
            int writes = batch.writeBit(i);
            if (batch.isBulk(i)) {
                into.addRange(address, batch.length(i), MaskTable.READ + writes);
                continue;
            }
            long mask = batch.mask(i);
            add(address, writes, mask << address, into);
            long beyond = mask >>> 1 >>> ~address;
            if (beyond != 0) {
                add(address + Long.BYTES, writes, beyond, into);
            }
        }
    }

    private void add(long address, int writes, long bytes, ReachBuilder into) {
        long page = address >>> Reach.PAGE_SHIFT;
        int slot = (int) (page ^ page >>> SLOT_BITS) & (SLOTS - 1);
        if (pages[slot] != page) {
            handOn(slot, into);
            pages[slot] = page;
        }
        int line = (int) (address >>> Reach.LINE_SHIFT) & 63;
        used[slot] |= 1L << line;
        masks[slot << 7 | line << 1 | writes] |= bytes;
    }

    void flush(ReachBuilder into) {
        repeats.clear();
        for (int slot = 0; slot < SLOTS; slot++) {
            if (used[slot] != 0) {
                handOn(slot, into);
            }
        }
    }

    private void handOn(int slot, ReachBuilder into) {
        for (long lines = used[slot]; lines != 0; lines &= lines - 1) {
            int line = Long.numberOfTrailingZeros(lines);
            int at = slot << 7 | line << 1;
            into.addLine(pages[slot] << 6 | line, masks[at], masks[at + 1]);
            masks[at] = 0;
            masks[at + 1] = 0;
        }
        used[slot] = 0;
    }
}
