package dev.backstep.replay.index;

import static dev.backstep.replay.index.MaskTable.READ;
import static dev.backstep.replay.index.MaskTable.ROW;
import static dev.backstep.replay.index.MaskTable.WRITE;

/**
 * The bytes of one address space that a stretch of history may have read or written. It is exact to the byte unless
 * that would take too much room, and then errs on the side of more.
 *
 * @param lines sorted {@link MaskTable} rows, keyed by 64-byte line, with a bit for each byte
 * @param pages sorted rows keyed by 4,096-byte page, with a bit for each line
 * @param spans pairs of a first and a last page, between which anything may have happened
 */
record Reach(long[] lines, long[] pages, long[] spans) {
    static final int LINE_SHIFT = 6;
    static final int PAGE_SHIFT = 12;

    /** The range runs from {@code first} to {@code last} inclusive, and does not wrap. */
    boolean touches(long first, long last, boolean reads, boolean writes) {
        for (int at = 0; at < spans.length; at += 2) {
            if (spans[at] <= last >>> PAGE_SHIFT && spans[at + 1] >= first >>> PAGE_SHIFT) {
                return true;
            }
        }
        return anyBit(lines, first, last, reads, writes)
                || anyBit(pages, first >>> LINE_SHIFT, last >>> LINE_SHIFT, reads, writes);
    }

    /** Sets a bit in one of 64 masks for each byte of a page that may have been read or written. */
    void addTouched(long page, long[] masks) {
        long key = page >>> PAGE_SHIFT;
        long wholeLines = 0;
        for (int at = 0; at < spans.length; at += 2) {
            wholeLines |= spans[at] <= key && key <= spans[at + 1] ? -1 : 0;
        }
        int row = MaskTable.lowerBound(pages, key);
        if (row < pages.length && pages[row] == key) {
            wholeLines |= pages[row + READ] | pages[row + WRITE];
        }
        for (; wholeLines != 0; wholeLines &= wholeLines - 1) {
            masks[Long.numberOfTrailingZeros(wholeLines)] = -1;
        }
        long line = page >>> LINE_SHIFT;
        for (int at = MaskTable.lowerBound(lines, line); at < lines.length && lines[at] < line + 64; at += ROW) {
            masks[(int) (lines[at] - line)] |= lines[at + READ] | lines[at + WRITE];
        }
    }

    private static boolean anyBit(long[] rows, long first, long last, boolean reads, boolean writes) {
        for (int at = MaskTable.lowerBound(rows, first >>> 6); at < rows.length && rows[at] <= last >>> 6; at += ROW) {
            long bits = (reads ? rows[at + READ] : 0) | (writes ? rows[at + WRITE] : 0);
            if ((bits & between(rows[at], first, last)) != 0) {
                return true;
            }
        }
        return false;
    }

    /** Of the 64 units that a key stands for, those from {@code first} to {@code last}. */
    static long between(long key, long first, long last) {
        return (key == first >>> 6 ? -1L << first : -1L) & (key == last >>> 6 ? -1L >>> ~last : -1L);
    }
}
