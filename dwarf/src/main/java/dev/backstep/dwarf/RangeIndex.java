package dev.backstep.dwarf;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds what covers an address, among ranges that may overlap. Fill it first; it sorts itself at the first search. */
public final class RangeIndex<T> {
    private record Entry<T>(long start, long end, T value) {}

    private final List<Entry<T>> entries = new ArrayList<>();
    /** For each entry, the highest end of it and those before it: where a backward search can give up. */
    private long[] reach = new long[0];

    public void add(long start, long end, T value) {
        if (Long.compareUnsigned(start, end) < 0) {
            entries.add(new Entry<>(start, end, value));
        }
    }

    /** Of the ranges that hold the address, the one that starts last; among those, the one added first. */
    public @Nullable T find(long address) {
        List<T> all = findAll(address);
        return all.isEmpty() ? null : all.get(0);
    }

    /** Everything that holds the address, in the order of preference of {@link #find}. */
    public List<T> findAll(long address) {
        sort();
        int low = 0;
        int high = entries.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (Long.compareUnsigned(entries.get(middle).start, address) <= 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        List<T> found = new ArrayList<>(1);
        for (int i = low - 1; i >= 0 && Long.compareUnsigned(address, reach[i]) < 0; i--) {
            if (Long.compareUnsigned(address, entries.get(i).end) < 0) {
                found.add(entries.get(i).value);
            }
        }
        return found;
    }

    private void sort() {
        if (reach.length == entries.size()) {
            return;
        }
        Collections.reverse(entries);
        entries.sort((a, b) -> Long.compareUnsigned(a.start, b.start));
        reach = new long[entries.size()];
        long highest = 0;
        for (int i = 0; i < reach.length; i++) {
            long end = entries.get(i).end;
            highest = Long.compareUnsigned(end, highest) > 0 ? end : highest;
            reach[i] = highest;
        }
    }
}
