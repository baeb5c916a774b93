package dev.backstep.recorder.translate;

/**
 * A memory operand. Registers go by number, or are {@link #NONE}.
 *
 * @param scale the index's shift
 * @param segment the prefix byte for fs or gs, or 0
 * @param narrow whether the address has 32 bits
 */
record Memory(int base, int index, int scale, int displacement, int segment, boolean narrow) {
    static final int NONE = -1;

    static Memory absolute(int address) {
        return at(NONE, address);
    }

    static Memory at(int base, int displacement) {
        return new Memory(base, NONE, 0, displacement, 0, false);
    }

    static Memory indexed(int base, int index, int scale, int displacement) {
        return new Memory(base, index, scale, displacement, 0, false);
    }

    /** Relative to the log pointer, which is the low half of its register. */
    static Memory log(int displacement) {
        return new Memory(Assembler.LOG, NONE, 0, displacement, 0, true);
    }

    Memory plus(int bytes) {
        return new Memory(base, index, scale, displacement + bytes, segment, narrow);
    }
}
