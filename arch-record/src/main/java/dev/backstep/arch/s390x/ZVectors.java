package dev.backstep.arch.s390x;

import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.recipe.RecipeBuilder;

/** The vector facility. Elements are counted from the most significant, which is the first in memory. */
final class ZVectors {
    /** The size of the element that a load or store moves, by the end of its opcode. */
    private static final int[] ELEMENT_BYTES = {1, 2, 8, 4};

    private final ZInstruction i;
    private final RecipeBuilder b;
    private final int v1;
    private final int v2;
    private final int v3;
    private final int mode;

    private ZVectors(ZInstruction i) {
        this.i = i;
        this.b = i.b;
        this.v1 = register(2, 8);
        this.v2 = register(3, 4);
        this.v3 = register(4, 2);
        this.mode = i.digit(8);
    }

    static boolean describe(ZInstruction i) {
        if (i.first() == 0xe7) {
            new ZVectors(i).basic(i.opcode & 0xff);
        } else if (i.first() == 0xe6) {
            new ZVectors(i).enhanced(i.opcode & 0xff);
        }
        return i.first() == 0xe6 || i.first() == 0xe7;
    }

    /** A register's fifth bit lies apart from the others. */
    private int register(int digit, int extraBit) {
        return i.digit(digit) + ((i.digit(9) & extraBit) != 0 ? 16 : 0);
    }

    /** The word that holds a byte of a register. */
    private static int word(int register, int byteIndex) {
        return S390x.V0 + 2 * (register % 32) + 1 - byteIndex % 16 / 8;
    }

    private int part(int register, int from, int size) {
        return b.extract(b.read(word(register, from)), 8 - from % 8 - size, size);
    }

    private void setPart(int register, int from, int size, int value) {
        int word = word(register, from);
        b.set(word, b.insert(b.read(word), 8 - from % 8 - size, size, value));
    }

    private void capture(int register) {
        b.setCaptured(word(register, 0), 8);
        b.setCaptured(word(register, 8), 8);
    }

    private void use(int register) {
        i.use(part(register, 0, 8), part(register, 8, 8));
    }

    /** Moves a register's first bytes. A load clears the others. */
    private void transfer(boolean loads, int register, int address, int length) {
        for (int from = 0; from < 16; from += 8) {
            int size = Math.min(8, length - from);
            if (loads) {
                int zero = b.constant(0);
                b.set(
                        word(register, from),
                        size <= 0 ? zero : b.insert(zero, 8 - size, size, b.load(size, b.plus(address, from))));
            } else if (size > 0) {
                b.store(size, b.plus(address, from), part(register, from, size));
            }
        }
    }

    /** The length that a general register gives as its highest index. */
    private int lengthIn(int register) {
        return (int) Math.min(15, i.state.word(register) & 0xffffffffL) + 1;
    }

    private void basic(int code) {
        int size = code < 0x0c ? ELEMENT_BYTES[code % 4] : 1 << (mode & 3);
        switch (code) {
            case 0x00, 0x01, 0x02, 0x03 -> setPart(v1, mode * size, size, b.load(size, i.indexedAddress()));
            case 0x08, 0x09, 0x0a, 0x0b -> b.store(size, i.indexedAddress(), part(v1, mode * size, size));
            case 0x04, 0x05 -> loaded(i.indexedAddress(), mode == 6 ? 4 : 1 << (mode & 3), v1);
            case 0x06, 0x0e -> transfer(code == 0x06, v1, i.indexedAddress(), 16);
            case 0x07 -> {
                long boundary = 64L << (mode & 7);
                long address = i.now(i.digit(3)) + i.now(i.digit(4)) + i.digits(5, 3);
                loaded(i.indexedAddress(), (int) Math.min(16, boundary - (address & (boundary - 1))), v1);
            }
            case 0x12, 0x13, 0x1a, 0x1b -> scattered(code < 0x1a, code % 2 == 0 ? 8 : 4);
            case 0x21 -> i.setR(i.digit(2), 8, part(v2, indexedElement(size), size));
            case 0x22 -> setPart(v1, indexedElement(size), size, i.r(i.digit(3)));
            case 0x36, 0x3e -> {
                for (int n = v1; n <= v2; n++) {
                    transfer(code == 0x36, n, b.plus(i.address(), 16L * (n - v1)), 16);
                }
            }
            case 0x37, 0x3f -> transfer(code == 0x37, v1, i.address(), lengthIn(i.digit(3)));
            case 0x56, 0x62 -> {
                setPart(v1, 0, 8, code == 0x56 ? part(v2, 0, 8) : i.r(i.digit(3)));
                setPart(v1, 8, 8, code == 0x56 ? part(v2, 8, 8) : i.r(i.digit(4)));
            }
            case 0x40, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46 -> capture(v1);
            case 0xca, 0xcb, 0xd8, 0xd9, 0xdb -> i.mayChange(S390x.FPC);
            default -> {
                use(v2);
                if (hasThirdOperand(code)) {
                    use(v3);
                }
                capture(v1);
                i.mayChange(S390x.FPC);
            }
        }
    }

    private static boolean hasThirdOperand(int code) {
        return (code >= 0x60 && code < 0xc0) || code >= 0xe2;
    }

    private int indexedElement(int size) {
        return (int) ((i.now(i.digit(4)) + i.digits(5, 3)) * size & 15);
    }

    private void loaded(int address, int length, int register) {
        i.useMemory(address, length);
        capture(register);
    }

    private void scattered(boolean loads, int size) {
        int address = b.add(i.address(), part(v2, mode * size, size));
        if (loads) {
            setPart(v1, mode * size, size, b.load(size, address));
        } else {
            b.store(size, address, part(v1, mode * size, size));
        }
    }

    /** Accesses that reverse bytes or elements, or that take a register's last bytes; and decimal arithmetic. */
    private void enhanced(int code) {
        int last = register(8, 1);
        switch (code) {
            case 0x01, 0x02, 0x03 -> loaded(i.indexedAddress(), ELEMENT_BYTES[code], v1);
            case 0x04, 0x05 -> loaded(i.indexedAddress(), mode == 6 ? 4 : 1 << (mode & 3), v1);
            case 0x06, 0x07 -> loaded(i.indexedAddress(), 16, v1);
            case 0x09, 0x0a, 0x0b -> stored(i.indexedAddress(), ELEMENT_BYTES[code % 4], v1);
            case 0x0e, 0x0f -> stored(i.indexedAddress(), 16, v1);
            case 0x34, 0x35 -> loaded(i.address(), (i.digits(2, 2) & 31) + 1, last);
            case 0x37 -> loaded(i.address(), lengthIn(i.digit(3)), last);
            case 0x3c, 0x3d -> stored(i.address(), (i.digits(2, 2) & 31) + 1, last);
            case 0x3f -> stored(i.address(), lengthIn(i.digit(3)), last);
            default -> i.needs(Handling.ANY_REGISTER);
        }
    }

    private void stored(int address, int length, int register) {
        use(register);
        i.captureMemory(address, length);
    }
}
