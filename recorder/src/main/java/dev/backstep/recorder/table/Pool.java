package dev.backstep.recorder.table;

import java.util.Arrays;

/** Byte strings, numbered from 0. Each lies whole in one page, where it can be read in place. */
public final class Pool {
    private static final int PAGE_SHIFT = 18;

    private byte[][] pages = {new byte[1 << PAGE_SHIFT]};
    private int lastPage;
    private int used;
    private int[] places = new int[1 << 10];
    private int[] lengths = new int[1 << 10];
    private int size;

    public int size() {
        return size;
    }

    /** Copies a string of less than 256 KB, and returns its number. */
    public int add(byte[] from, int offset, int length) {
        if (used + length >= 1 << PAGE_SHIFT) {
            if (++lastPage == pages.length) {
                pages = Arrays.copyOf(pages, 2 * lastPage);
            }
            pages[lastPage] = new byte[1 << PAGE_SHIFT];
            used = 0;
        }
        if (size == places.length) {
            places = Arrays.copyOf(places, 2 * size);
            lengths = Arrays.copyOf(lengths, 2 * size);
        }
        System.arraycopy(from, offset, pages[lastPage], used, length);
        places[size] = lastPage << PAGE_SHIFT | used;
        lengths[size] = length;
        used += length;
        return size++;
    }

    public byte[] page(int string) {
        return pages[places[string] >>> PAGE_SHIFT];
    }

    /** Where a string starts in its {@link #page}. */
    public int start(int string) {
        return places[string] & ((1 << PAGE_SHIFT) - 1);
    }

    public int length(int string) {
        return lengths[string];
    }

    public byte[] copy(int string) {
        return Arrays.copyOfRange(page(string), start(string), start(string) + length(string));
    }
}
