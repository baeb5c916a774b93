package dev.backstep.arch.s390x;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Accesses to memory beyond a plain load or store: multiple, masked, immediate, interlocked and storage-to-storage. */
final class ZStorage {
    private final ZInstruction i;
    private final RecipeBuilder b;
    private final int r1;
    private final int r3;
    private final int address;

    private ZStorage(ZInstruction i) {
        this.i = i;
        this.b = i.b;
        this.r1 = i.digit(2);
        this.r3 = i.digit(3);
        this.address = i.address();
    }

    static boolean describe(ZInstruction i) {
        ZStorage storage = new ZStorage(i);
        return storage.registers()
                || storage.immediate()
                || storage.interlocked()
                || storage.fixedLength()
                || storage.strings();
    }

    private boolean registers() {
        switch (i.opcode) {
            case 0xeb04 -> multiple(true, 0, 0, 8);
            case 0xeb24 -> multiple(false, 0, 0, 8);
            case 0x98, 0xeb98 -> multiple(true, 0, 0, 4);
            case 0x90, 0xeb90 -> multiple(false, 0, 0, 4);
            case 0xeb96 -> multiple(true, 0, 4, 4);
            case 0xeb26 -> multiple(false, 0, 4, 4);
            case 0x9a, 0xeb9a -> multiple(true, S390x.ACR0, 0, 4);
            case 0x9b, 0xeb9b -> multiple(false, S390x.ACR0, 0, 4);
            case 0xbf, 0xeb81, 0xeb80 -> underMask(true, i.opcode == 0xeb80 ? 4 : 0);
            case 0xbe, 0xeb2d, 0xeb2c -> underMask(false, i.opcode == 0xeb2c ? 4 : 0);
            case 0xbd, 0xeb20, 0xeb21 -> i.useMemory(address, Integer.bitCount(r3));
            case 0xeb23, 0xeb2b -> i.useMemory(address, i.opcode == 0xeb2b ? 8 : 4);
            case 0xebe0, 0xebe1, 0xebe2, 0xebe3, 0xebf2, 0xebf3 -> {
                if (i.holds(r3)) {
                    transfer(
                            i.opcode % 2 == 0,
                            r1,
                            i.opcode < 0xebe2 ? 4 : 0,
                            (i.opcode | 1) == 0xebe3 ? 8 : 4,
                            address);
                }
            }
            case 0xe38e, 0xe38f -> {
                transfer(i.opcode == 0xe38f, r1, 0, 8, i.indexedAddress());
                transfer(i.opcode == 0xe38f, r1 | 1, 0, 8, b.plus(i.indexedAddress(), 8));
            }
            case 0xc84, 0xc85 -> {
                transfer(true, r1, 0, i.opcode == 0xc85 ? 8 : 4, i.address(4));
                transfer(true, r1 | 1, 0, i.opcode == 0xc85 ? 8 : 4, i.address(8));
            }
            case 0xef -> {}
            default -> {
                return false;
            }
        }
        return true;
    }

    private void transfer(boolean loads, int word, int offset, int size, int at) {
        if (loads) {
            b.set(word, b.insert(b.read(word), offset, size, b.load(size, at)));
        } else {
            b.store(size, at, b.extract(b.read(word), offset, size));
        }
    }

    /** The registers from r1 to r3, wrapping around. */
    private void multiple(boolean loads, int firstWord, int offset, int size) {
        for (int n = 0; n <= ((r3 - r1) & 15); n++) {
            transfer(loads, firstWord + (r1 + n) % 16, offset, size, b.plus(address, (long) n * size));
        }
    }

    /** The bytes of half a register that a mask selects, next to each other in memory. */
    private void underMask(boolean loads, int half) {
        int value = i.r(r1);
        int done = 0;
        for (int place = 3; place >= 0; place--) {
            if ((r3 >> place & 1) != 0 && loads) {
                value = b.insert(value, half + place, 1, b.load(1, b.plus(address, done++)));
            } else if ((r3 >> place & 1) != 0) {
                b.store(1, b.plus(address, done++), b.extract(value, half + place, 1));
            }
        }
        b.set(r1, value);
    }

    private boolean immediate() {
        int given = b.constant(i.signedDigits(2, 2));
        switch (i.opcode) {
            case 0x92, 0xeb52 -> b.store(1, address, given);
            case 0x93 -> update(1, Op.OR, b.constant(-1));
            case 0x94, 0xeb54 -> update(1, Op.AND, given);
            case 0x96, 0xeb56 -> update(1, Op.OR, given);
            case 0x97, 0xeb57 -> update(1, Op.XOR, given);
            case 0xeb6a, 0xeb6e -> update(4, Op.ADD, given);
            case 0xeb7a, 0xeb7e -> update(8, Op.ADD, given);
            case 0x91, 0x95, 0xeb51, 0xeb55 -> i.useMemory(address, 1);
            case 0xe544, 0xe548, 0xe54c -> b.store(halfwordOperandBytes(), address, b.constant(i.signedDigits(8, 4)));
            case 0xe554, 0xe555, 0xe558, 0xe559, 0xe55c, 0xe55d -> i.useMemory(address, halfwordOperandBytes());
            case 0xb205, 0xb27c -> i.captureMemory(address, 8);
            case 0xb278 -> i.captureMemory(address, 16);
            case 0xb2b0 -> {
                // The facility list is cut to the room given, and r0 then says how long it really is.
                int room = b.truncate(i.r(0), 1);
                int needed = b.truncate(b.capture(0, 8), 1);
                i.captureR(0);
                b.storeBulk(
                        address,
                        b.shiftLeft(b.plus(b.select(b.binary(Op.LESS_UNSIGNED, room, needed), room, needed), 1), 3));
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    private int halfwordOperandBytes() {
        return (i.opcode & 0xc) == 4 ? 2 : (i.opcode & 0xc) == 8 ? 8 : 4;
    }

    /** Returns what was there. */
    private int update(int size, Op op, int operand) {
        int found = b.load(size, address);
        b.store(size, address, b.binary(op, found, operand));
        return found;
    }

    private boolean interlocked() {
        int size = (i.opcode & 0xf0) == 0xe0 ? 8 : 4;
        switch (i.opcode) {
            case 0xebe4, 0xebf4 -> i.setR(r1, size, update(size, Op.AND, i.r(r3)));
            case 0xebe6, 0xebf6 -> i.setR(r1, size, update(size, Op.OR, i.r(r3)));
            case 0xebe7, 0xebf7 -> i.setR(r1, size, update(size, Op.XOR, i.r(r3)));
            case 0xebe8, 0xebea, 0xebf8, 0xebfa -> i.setR(r1, size, update(size, Op.ADD, i.r(r3)));
            case 0xba, 0xeb14 -> compareAndSwap(1, 4);
            case 0xeb30 -> compareAndSwap(1, 8);
            case 0xbb, 0xeb31 -> compareAndSwap(2, 4);
            case 0xeb3e -> compareAndSwap(2, 8);
            default -> {
                return false;
            }
        }
        return true;
    }

    private void compareAndSwap(int count, int size) {
        int differs = b.constant(0);
        for (int n = 0; n < count; n++) {
            int found = b.load(size, b.plus(address, (long) n * size));
            differs = b.or(differs, b.xor(found, b.truncate(i.r(r1 + n), size)));
            i.setR(r1 + n, size, found);
        }
        for (int n = 0; n < count; n++) {
            b.store(
                    size,
                    b.plus(address, (long) n * size),
                    i.r(r3 + n),
                    b.select(differs, b.constant(0), b.constant(0xff)));
        }
    }

    /** Two addresses, with one length or two in the instruction. */
    private boolean fixedLength() {
        int length = i.digits(2, 2) + 1;
        int source = i.address(8);
        switch (i.opcode) {
            case 0xd2 -> b.copy(address, source, b.constant(length));
            case 0xe50a -> b.copy(address, source, b.plus(b.truncate(i.r(0), 1), 1));
            case 0xd1, 0xd3, 0xd4, 0xd6, 0xd7 -> {
                if (i.opcode == 0xd7 && address == source) {
                    b.fill(1, address, b.constant(0), b.constant(length));
                } else {
                    i.useMemory(address, length);
                    rewrite(length, source, length);
                }
            }
            case 0xd5, 0xf9 -> {
                i.useMemory(address, i.opcode == 0xd5 ? length : r1 + 1);
                i.useMemory(source, i.opcode == 0xd5 ? length : r3 + 1);
            }
            // How much of the table or of the digits these read depends on the data.
            case 0xdc, 0xde, 0xdf -> rewrite(length, address, length);
            case 0xd0, 0xdd -> {}
            case 0xe8 -> rewrite(length, b.plus(source, 1L - length), length);
            case 0xe1, 0xe9 -> rewrite(16, source, length);
            case 0xe2, 0xea -> rewrite(length, source, 16);
            case 0xf0 -> rewrite(r1 + 1, address, r1 + 1);
            case 0xf1, 0xf2, 0xf3, 0xf8 -> rewrite(r1 + 1, source, r3 + 1);
            case 0xfa, 0xfb, 0xfc, 0xfd -> {
                i.useMemory(address, r1 + 1);
                rewrite(r1 + 1, source, r3 + 1);
            }
            case 0xebc0 -> i.useMemory(address, r1 + 1);
            default -> {
                return false;
            }
        }
        return true;
    }

    private void rewrite(int length, int source, int sourceLength) {
        i.useMemory(source, sourceLength);
        i.captureMemory(address, length);
    }

    /** Instructions that may stop early, and leave their registers pointing at where they got to. */
    private boolean strings() {
        int first = i.digit(6);
        int second = i.digit(7);
        switch (i.opcode) {
            case 0x0e, 0xa8, 0xeb8e -> moveLong();
            case 0x0f, 0xa9, 0xeb8f -> i.captureR(r1, r1 + 1, r3, r3 + 1);
            case 0xb255 -> {
                // With condition code 1 it has also moved the terminator, at which the first register points.
                int ended = b.binary(Op.EQUAL, b.mask(b.shiftRight(b.capture(S390x.PSWM, 8), 44), 3), b.constant(1));
                i.captureR(first, second);
                b.copy(i.r(first), i.r(second), b.add(i.advanceOf(first), ended));
            }
            case 0xb241, 0xb257, 0xb25d, 0xb25e, 0xb9bd, 0xb9be, 0xb9bf -> i.captureR(first, second);
            // Translations and conversions of text.
            case 0xb2a5, 0xb2a6, 0xb2a7, 0xb990, 0xb991, 0xb992, 0xb993, 0xb9b0, 0xb9b1, 0xb9b2, 0xb9b3 -> {
                i.captureR(first, first + 1);
                b.storeBulk(i.r(first), i.advanceOf(first));
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Copies as much as the source has, then pads. */
    private void moveLong() {
        int copied = i.advanceOf(r3);
        int padding = i.opcode == 0x0e ? b.extract(i.r(r3 + 1), 3, 1) : address;
        i.captureR(r1, r1 + 1, r3, r3 + 1);
        b.copy(i.r(r1), i.r(r3), copied);
        b.fill(i.opcode == 0xeb8e ? 2 : 1, b.add(i.r(r1), copied), padding, b.subtract(i.advanceOf(r1), copied));
    }
}
