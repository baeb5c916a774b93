package dev.backstep.btrace.flow;

import java.util.List;
import java.util.function.ToLongFunction;

/** Searches lists that are in order of position. */
public final class Ordered {
    private Ordered() {}

    /** How many items lie at or before a position: the index of the first one after it. */
    public static <T> int countUpTo(List<T> items, ToLongFunction<T> positionOf, long position) {
        int low = 0;
        int high = items.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (positionOf.applyAsLong(items.get(middle)) <= position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
