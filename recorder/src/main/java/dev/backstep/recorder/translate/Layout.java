package dev.backstep.recorder.translate;

import dev.backstep.recorder.log.LogBuffers;

/**
 * Where the recorder's memory lies in the program. It is below 2 GB, so that generated code can name any of it
 * with no register.
 */
record Layout(int base) {
    /** Private to each process: for the low 16 bits of an address, the entry that was last found for one. */
    static final int GUESS_BYTES = 4 << 16;
    /** Private to each process: a byte for each code area, set while the process maps it. */
    static final int MAX_AREAS = 1 << 18;

    // Offsets in the code cache's shared memory.
    static final int FILTER_BYTES = 1 << 16;
    static final int FILTERS = 7;
    static final int SLOT_BYTES = (1 + FILTERS) * FILTER_BYTES;
    static final int TABLE_ENTRIES = 1 << 20;
    static final int TABLE_ENTRY_BYTES = 16;
    static final int LOOKUP_BYTES = 4096;
    static final int MAX_STUBS = 4 << 20;
    static final int CODE_BYTES = 160 << 20;
    static final int CACHE_BYTES =
            SLOT_BYTES + TABLE_ENTRIES * TABLE_ENTRY_BYTES + LOOKUP_BYTES + MAX_STUBS + CODE_BYTES;

    /** AddressSanitizer's shadow starts just above this. It does not ask for that place, but gives up if it is taken. */
    private static final int LIMIT = 0x7fff_0000;

    /** The highest multiple of a power of two at which it all fits. */
    static int highestBase(LogBuffers buffers, int step) {
        return (int) (LIMIT - new Layout(0).bytes(buffers)) & -step;
    }

    int guesses() {
        return base;
    }

    int mappedAreas() {
        return base + GUESS_BYTES;
    }

    int logs() {
        return cache() + CACHE_BYTES;
    }

    int calls() {
        return logs() + LogBuffers.CALLS_AT;
    }

    int countdown(int index) {
        return logs() + LogBuffers.COUNTDOWNS_AT + index * Integer.BYTES;
    }

    int cache() {
        return mappedAreas() + MAX_AREAS;
    }

    /** Where a general register's value waits while the recorder uses the register. r10 and r11 always do. */
    int slot(int register) {
        return cache() + 8 * register;
    }

    /** The status flags, as lahf and seto leave them in ax. */
    int flagsSlot() {
        return cache() + 128;
    }

    int frameBound() {
        return cache() + 136;
    }

    /** The running thread's fs or gs base. */
    int segmentBase(boolean gs) {
        return cache() + (gs ? 152 : 144);
    }

    /** The filter of {@link Probes} for accesses of up to {@code 1 << shift} bytes. */
    int filter(int shift) {
        return cache() + (1 + shift) * FILTER_BYTES;
    }

    /** The top of a stack with room for one word. */
    int stackTop() {
        return cache() + 192;
    }

    /** Three slots of 64 bytes. */
    int vectorSlot(int index) {
        return cache() + 256 + 64 * index;
    }

    /** Aligned, with room for an fxsave area. */
    int scratch() {
        return cache() + 512;
    }

    int table() {
        return cache() + SLOT_BYTES;
    }

    int lookup() {
        return table() + TABLE_ENTRIES * TABLE_ENTRY_BYTES;
    }

    int stubs() {
        return lookup() + LOOKUP_BYTES;
    }

    int code() {
        return stubs() + MAX_STUBS;
    }

    /** The size of it all. */
    long bytes(LogBuffers buffers) {
        return (long) logs() - base + buffers.size();
    }
}
