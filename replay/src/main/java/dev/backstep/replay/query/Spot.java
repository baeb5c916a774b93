package dev.backstep.replay.query;

import dev.backstep.replay.eval.Masks;

/**
 * Some of eight bytes, and where they lie at a position.
 *
 * @param mask which bytes count: by significance in a register, and from the address up in memory
 * @param value what they hold, with byte i of the mask at bit 8 * i
 */
record Spot(int thread, long position, int word, int space, long address, int mask, long value) {
    private static final int NO_REGISTER = -1;

    static Spot inRegister(int thread, long position, int word, int mask, long value) {
        return new Spot(thread, position, word, 0, 0, mask, value & Masks.bits(mask));
    }

    /** Starts at the first byte that counts. */
    static Spot inMemory(int thread, long position, int space, long address, int mask, long value) {
        int skip = Integer.numberOfTrailingZeros(mask) & 7;
        return new Spot(
                thread,
                position,
                NO_REGISTER,
                space,
                address + skip,
                mask >>> skip,
                (value & Masks.bits(mask)) >>> (8 * skip));
    }

    boolean isRegister() {
        return word != NO_REGISTER;
    }

    /** From the first byte to the last that counts. */
    int length() {
        return Integer.SIZE - Integer.numberOfLeadingZeros(mask);
    }

    Spot at(int otherThread, long otherPosition) {
        return new Spot(otherThread, otherPosition, word, space, address, mask, value);
    }
}
