package dev.backstep.arch.s390x;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.common.Draft;
import dev.backstep.arch.recipe.Op;

/**
 * An s390x instruction being decoded. Its six bytes, padded with zeros, are twelve hexadecimal digits, and fields are
 * named by digit as in the manual's format diagrams. An opcode is written as the manual does: its first byte, followed
 * by the digit or byte that extends it.
 */
final class ZInstruction extends Draft {
    private static final int EXECUTE = 0x44;
    private static final int EXECUTE_RELATIVE = 0xc60;

    /** The length of the instruction at the program counter, which may be an execute of the one in {@link #bits}. */
    final int length;

    int opcode;
    /** How far the instruction in {@link #bits} lies from the program counter. */
    private long origin;

    ZInstruction(byte[] bytes, Decoder.State state) {
        super(digitsOf(bytes), state);
        this.length = bytes.length;
    }

    static int lengthOf(byte first) {
        return (first & 0xc0) == 0 ? 2 : (first & 0xc0) == 0xc0 ? 6 : 4;
    }

    private static long digitsOf(byte[] bytes) {
        long digits = 0;
        for (int i = 0; i < 6; i++) {
            digits = digits << 8 | (i < lengthOf(bytes[0]) ? bytes[i] & 0xff : 0);
        }
        return digits;
    }

    void describe() {
        identify();
        if (opcode == EXECUTE || opcode == EXECUTE_RELATIVE) {
            long pc = state.word(S390x.PSWA);
            long target = opcode == EXECUTE ? now(digit(3)) + now(digit(4)) + digits(5, 3) : pc + distance(4, 8);
            long modifier = now(digit(2)) & 0xff;
            bits = digitsOf(state.read(target, 6)) | modifier << 32;
            origin = target - pc;
            identify();
        }
        if (!ZOperations.describe(this)
                && !ZControl.describe(this)
                && !ZStorage.describe(this)
                && !ZFloats.describe(this)
                && !ZVectors.describe(this)) {
            needs(isRegisterOnly() ? Handling.STEP : Handling.UNKNOWN_WRITES);
        }
    }

    private void identify() {
        int first = digits(0, 2);
        opcode = switch (first) {
            case 0x01, 0xb2, 0xb3, 0xb9, 0xe5 -> digits(0, 4);
            case 0xa5, 0xa7, 0xc0, 0xc2, 0xc4, 0xc6, 0xc8, 0xcc -> first << 4 | digit(3);
            case 0xe3, 0xe6, 0xe7, 0xeb, 0xec, 0xed -> first << 8 | digits(10, 2);
            default -> first;
        };
    }

    /** Whether the format can change nothing but general registers and the condition code. */
    private boolean isRegisterOnly() {
        return switch (first()) {
            case 0xa5, 0xa7, 0xc0, 0xc2, 0xcc, 0xec -> true;
            // Ciphers, compression and conversions of text lie in between.
            case 0xb9 ->
                opcode < 0xb928
                        ? opcode != 0xb91e
                        : opcode >= 0xb9c8
                                || (opcode >= 0xb960 && opcode <= 0xb989)
                                || opcode == 0xb930
                                || opcode == 0xb931;
            default -> first() < 0x20;
        };
    }

    /** The opcode's first byte. */
    int first() {
        return digits(0, 2);
    }

    int digit(int index) {
        return digits(index, 1);
    }

    int digits(int from, int count) {
        return field(47 - 4 * from, 48 - 4 * (from + count));
    }

    long signedDigits(int from, int count) {
        return signedField(47 - 4 * from, 48 - 4 * (from + count));
    }

    /** The distance from the program counter that a relative field stands for. */
    long distance(int from, int count) {
        return origin + 2 * signedDigits(from, count);
    }

    /** A base or index register's contents now, where number 0 stands for none. */
    long now(int register) {
        return register == 0 ? 0 : state.word(register);
    }

    /** Whether the condition code is now among those that a mask selects. */
    boolean holds(int mask) {
        return (mask >> (3 - (state.word(S390x.PSWM) >>> 44 & 3)) & 1) != 0;
    }

    /** The address given by a base register at a digit and the 12 bits after it. */
    int address(int baseDigit) {
        return b.plus(baseOrZero(digit(baseDigit)), digits(baseDigit + 1, 3));
    }

    /** The address in digits 4 on, with 20 bits of displacement in the long formats. */
    int address() {
        return b.plus(address(4), first() == 0xe3 || first() == 0xeb ? signedDigits(8, 2) << 12 : 0);
    }

    /** The same, plus the index register in digit 3. */
    int indexedAddress() {
        return b.add(address(), baseOrZero(digit(3)));
    }

    private int baseOrZero(int register) {
        return register == 0 ? b.constant(0) : r(register);
    }

    int r(int register) {
        return b.read(register % 16);
    }

    /** Writes the low 4 or all 8 bytes of a general register. */
    void setR(int register, int size, int value) {
        b.set(register % 16, size == 8 ? value : b.insert(r(register), 0, size, value));
    }

    void captureR(int... registers) {
        for (int register : registers) {
            b.setCaptured(register % 16, 8);
        }
    }

    /** How far the instruction moves a general register up. */
    int advanceOf(int register) {
        return b.binary(Op.SUBTRACT, b.capture(register % 16, 8), r(register));
    }

    static int floatWord(int register) {
        return S390x.V0 + 2 * register + 1;
    }
}
