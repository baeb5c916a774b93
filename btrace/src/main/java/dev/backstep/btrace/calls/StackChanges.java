package dev.backstep.btrace.calls;

import java.util.Arrays;

/** One thread's call stacks through one segment: the first, and each that follows with its position. */
public final class StackChanges {
    private long[] positions = {Long.MIN_VALUE};
    private Activation[] stacks;
    private int size = 1;

    StackChanges(Activation first) {
        stacks = new Activation[] {first};
    }

    void add(long position, Activation stack) {
        if (size == positions.length) {
            positions = Arrays.copyOf(positions, 4 * size);
            stacks = Arrays.copyOf(stacks, 4 * size);
        }
        positions[size] = position;
        stacks[size++] = stack;
    }

    public int size() {
        return size;
    }

    public long position(int index) {
        return positions[index];
    }

    public Activation stack(int index) {
        return stacks[index];
    }

    /** The index of the stack in force at a position. */
    public int indexAt(long position) {
        int low = 0;
        int high = size - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (positions[middle] <= position) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }
}
