package dev.backstep.arch.aarch64;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.common.Draft;

/** An AArch64 instruction being decoded, with its usual fields and its registers as values. */
final class A64 extends Draft {
    private static final int ZERO = 31;

    final int rd = field(4, 0);
    final int rn = field(9, 5);
    final int rm = field(20, 16);
    /** The width of an integer operation. */
    final int size = isSet(31) ? 8 : 4;

    A64(long bits, Decoder.State state) {
        super(bits, state);
    }

    /** A general register, where number 31 is zero. */
    int x(int number) {
        return number == ZERO ? b.constant(0) : b.read(number);
    }

    /** A general register, where number 31 is the stack pointer. */
    int xOrSp(int number) {
        return b.read(number);
    }

    void setX(int number, int value) {
        if (number != ZERO) {
            b.set(number, value);
        }
    }

    /** Writes the result of an integer operation. */
    void result(int value) {
        setX(rd, b.truncate(value, size));
    }

    void captureX(int number) {
        if (number != ZERO) {
            b.setCaptured(number, 8);
        }
    }

    /** Captures the flags, as made from these values. */
    void flagsFrom(int... inputs) {
        use(inputs);
        b.setCaptured(Aarch64.CPSR, 4);
    }

    /** Whether a condition holds now. */
    boolean holds(int condition) {
        long flags = state.word(Aarch64.CPSR);
        boolean negative = (flags >> 31 & 1) != 0;
        boolean zero = (flags >> 30 & 1) != 0;
        boolean carry = (flags >> 29 & 1) != 0;
        boolean overflow = (flags >> 28 & 1) != 0;
        boolean[] plain = {
            zero, carry, negative, overflow, carry && !zero, negative == overflow, negative == overflow && !zero
        };
        return condition >= 14 || plain[condition / 2] == (condition % 2 == 0);
    }

    /** Half of a vector register. Numbers wrap around. */
    int v(int number, int half) {
        return b.read(wordOf(number, half));
    }

    int element(int number, int index, int bytes) {
        return b.extract(v(number, index * bytes / 8), index * bytes % 8, bytes);
    }

    void setV(int number, int low, int high) {
        b.set(wordOf(number, 0), low);
        b.set(wordOf(number, 1), high);
    }

    void setElement(int number, int index, int bytes, int value) {
        int half = index * bytes / 8;
        b.set(wordOf(number, half), b.insert(v(number, half), index * bytes % 8, bytes, value));
    }

    void captureV(int number) {
        setV(number, b.capture(wordOf(number, 0), 8), b.capture(wordOf(number, 1), 8));
    }

    void useV(int number, boolean whole) {
        b.uses(v(number, 0));
        if (whole) {
            b.uses(v(number, 1));
        }
    }

    private static int wordOf(int number, int half) {
        return Aarch64.V0 + 2 * (number % 32) + half;
    }

    /** A value extended as an instruction's option field says: bit 2 for signed, the rest for the size. */
    int extended(int value, int option) {
        int bytes = 1 << (option & 3);
        return option >= 4 ? b.signExtend(value, bytes) : b.truncate(value, bytes);
    }
}
