package dev.backstep.arch.aarch64;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Loads and stores: single, paired, exclusive, atomic and of vector structures. */
final class A64Memory {
    /** How many registers a load or store of whole structures names, by its opcode. */
    private static final int[] STRUCTURE_REGISTERS = {4, 0, 4, 0, 3, 0, 3, 1, 2, 0, 2, 0, 0, 0, 0, 0};

    private final A64 i;
    private final RecipeBuilder b;
    private final int base;
    private final boolean vector;
    /** The log of the access's size, in most forms. */
    private final int scale;

    private A64Memory(A64 i) {
        this.i = i;
        this.b = i.b;
        this.base = i.xOrSp(i.rn);
        this.vector = i.isSet(26);
        this.scale = i.field(31, 30);
    }

    /** The CPU ignores an address's top byte. */
    static int untagged(A64 i, int address) {
        return i.b.truncate(address, 7);
    }

    static void describe(A64 i) {
        A64Memory memory = new A64Memory(i);
        switch (i.field(29, 24)) {
            case 0b001000 -> memory.exclusive();
            case 0b001100 -> memory.structures();
            case 0b001101 -> memory.oneStructure();
            case 0b011000, 0b011100 -> memory.literal();
            case 0b011001 -> {
                if (!i.isSet(21) && i.field(11, 10) == 0) {
                    memory.single(i.b.plus(memory.base, i.signedField(20, 12)));
                } else {
                    i.needs(Handling.UNKNOWN_WRITES);
                }
            }
            case 0b101000, 0b101001, 0b101100, 0b101101 -> memory.pair();
            case 0b111001, 0b111101 ->
                memory.single(i.b.plus(memory.base, (long) i.field(21, 10) * memory.singleBytes()));
            case 0b111000, 0b111100 -> memory.indexed();
            default -> i.needs(Handling.UNKNOWN_WRITES);
        }
    }

    private int at(int address, int distance) {
        return b.plus(untagged(i, address), distance);
    }

    private void load(int register, int address, int bytes, boolean toVector) {
        int low = b.load(Math.min(bytes, 8), address);
        if (toVector) {
            i.setV(register, low, bytes == 16 ? b.load(8, b.plus(address, 8)) : b.constant(0));
        } else {
            i.setX(register, low);
        }
    }

    private void store(int register, int address, int bytes, int mask) {
        b.store(Math.min(bytes, 8), address, vector ? i.v(register, 0) : i.x(register), mask);
        if (bytes == 16) {
            b.store(8, b.plus(address, 8), i.v(register, 1), mask);
        }
    }

    private void transfer(boolean loads, int register, int address, int bytes) {
        if (loads) {
            load(register, address, bytes, vector);
        } else {
            store(register, address, bytes, NONE);
        }
    }

    private int singleBytes() {
        return vector && i.isSet(23) ? 16 : 1 << scale;
    }

    private void single(int address) {
        if (vector || !i.isSet(23)) {
            transfer(i.isSet(22), i.rd, at(address, 0), singleBytes());
        } else if (scale < 3) {
            int value = b.signExtend(b.load(1 << scale, at(address, 0)), 1 << scale);
            i.setX(i.rd, b.truncate(value, i.isSet(22) ? 4 : 8));
        }
    }

    private void indexed() {
        int mode = i.field(11, 10);
        if (!i.isSet(21)) {
            int moved = b.plus(base, i.signedField(20, 12));
            single(mode == 1 ? base : moved);
            if (mode % 2 == 1) {
                b.set(i.rn, moved);
            }
        } else if (mode == 2) {
            int shift = i.isSet(12) ? Integer.numberOfTrailingZeros(singleBytes()) : 0;
            single(b.add(base, b.shiftLeft(i.extended(i.x(i.rm), i.field(15, 13)), shift)));
        } else if (mode == 0) {
            atomic();
        }
    }

    private void literal() {
        int address = b.pc(4 * i.signedField(23, 5));
        if (!vector && scale == 2) {
            i.setX(i.rd, b.signExtend(b.load(4, address), 4));
        } else if (scale < 3) {
            load(i.rd, address, 4 << scale, vector);
        }
    }

    private void pair() {
        boolean loads = i.isSet(22);
        boolean signed = !vector && scale == 1;
        if ((signed && !loads) || scale == 3) {
            i.needs(Handling.UNKNOWN_WRITES);
            return;
        }
        int bytes = 4 << (vector ? scale : scale / 2);
        int mode = i.field(24, 23);
        int moved = b.plus(base, bytes * i.signedField(21, 15));
        int[] registers = {i.rd, i.field(14, 10)};
        for (int n = 0; n < registers.length; n++) {
            int address = at(mode == 1 ? base : moved, n * bytes);
            if (signed) {
                i.setX(registers[n], b.signExtend(b.load(4, address), 4));
            } else {
                transfer(loads, registers[n], address, bytes);
            }
        }
        if (mode % 2 == 1) {
            b.set(i.rn, moved);
        }
        // Which value a register gets that is named twice is up to the CPU.
        if (loads && registers[0] == registers[1] && vector) {
            i.captureV(i.rd);
        } else if (loads && registers[0] == registers[1]) {
            i.captureX(i.rd);
        }
    }

    private void exclusive() {
        boolean ordered = i.isSet(23);
        boolean paired = i.isSet(21);
        if (paired && (ordered || scale < 2)) {
            compareAndSwap(ordered ? 1 : 2, ordered ? 1 << scale : 4 << scale);
            return;
        }
        int[] registers = paired ? new int[] {i.rd, i.field(14, 10)} : new int[] {i.rd};
        int mask = ordered || i.isSet(22) ? NONE : i.storesIfReserved(i.rm == Aarch64.SP ? -1 : i.rm);
        for (int n = 0; n < registers.length; n++) {
            if (i.isSet(22)) {
                load(registers[n], at(base, n << scale), 1 << scale, false);
            } else {
                store(registers[n], at(base, n << scale), 1 << scale, mask);
            }
        }
        if (!ordered && i.isSet(22)) {
            i.needs(Handling.RESERVE);
        }
    }

    private void compareAndSwap(int count, int bytes) {
        int differs = b.constant(0);
        for (int n = 0; n < count; n++) {
            int found = b.load(bytes, at(base, n * bytes));
            differs = b.or(differs, b.xor(found, b.truncate(i.x((i.rm + n) % 32), bytes)));
            i.setX((i.rm + n) % 32, found);
        }
        int mask = b.select(differs, b.constant(0), b.constant(0xff));
        for (int n = 0; n < count; n++) {
            store((i.rd + n) % 32, at(base, n * bytes), bytes, mask);
        }
    }

    private void atomic() {
        int operation = i.field(15, 12);
        if (operation > 8 && operation != 12) {
            i.needs(Handling.UNKNOWN_WRITES);
            return;
        }
        int bytes = 1 << scale;
        int address = at(base, 0);
        int found = b.load(bytes, address);
        int given = i.x(i.rm);
        i.setX(i.rd, found);
        switch (operation) {
            case 0 -> b.store(bytes, address, b.add(found, given));
            case 1 -> b.store(bytes, address, b.and(found, b.not(given)));
            case 2 -> b.store(bytes, address, b.xor(found, given));
            case 3 -> b.store(bytes, address, b.or(found, given));
            case 8 -> b.store(bytes, address, given);
            case 12 -> {}
            default -> {
                int option = scale + (operation < 6 ? 4 : 0);
                int less = b.binary(
                        operation < 6 ? Op.LESS_SIGNED : Op.LESS_UNSIGNED,
                        i.extended(found, option),
                        i.extended(given, option));
                b.store(
                        bytes,
                        address,
                        operation % 2 == 0 ? b.select(less, given, found) : b.select(less, found, given));
            }
        }
    }

    /** ld1 to ld4 and st1 to st4 of whole registers. Those that interleave elements are captured. */
    private void structures() {
        int opcode = i.field(15, 12);
        int count = STRUCTURE_REGISTERS[opcode];
        int bytes = i.isSet(30) ? 16 : 8;
        boolean interleaves = opcode % 4 == 0;
        for (int n = 0; n < count; n++) {
            if (!interleaves) {
                transfer(i.isSet(22), i.rd + n, at(base, n * bytes), bytes);
            } else if (i.isSet(22)) {
                i.useMemory(at(base, n * bytes), bytes);
                i.captureV(i.rd + n);
            } else {
                i.useV(i.rd + n, bytes == 16);
                i.captureMemory(at(base, n * bytes), bytes);
            }
        }
        advance(count * bytes);
    }

    /** The same for one lane of each register, or for all lanes alike. */
    private void oneStructure() {
        int count = (i.field(13, 13) << 1 | i.field(21, 21)) + 1;
        boolean replicates = i.field(15, 14) == 3;
        int log = replicates ? i.field(11, 10) : i.field(15, 14) == 2 ? 2 + i.field(10, 10) : i.field(15, 14);
        int lane = (i.field(30, 30) << 3 | i.field(12, 10)) >> log;
        int bytes = 1 << log;
        for (int n = 0; n < count; n++) {
            int address = at(base, n * bytes);
            if (!i.isSet(22)) {
                b.store(bytes, address, i.element(i.rd + n, lane, bytes));
            } else if (replicates) {
                A64Vectors.duplicate(i, i.rd + n, b.load(bytes, address), bytes);
            } else {
                i.setElement(i.rd + n, lane, bytes, b.load(bytes, address));
            }
        }
        advance(count * bytes);
    }

    private void advance(int bytes) {
        if (i.isSet(23)) {
            b.set(i.rn, i.rm == Aarch64.SP ? b.plus(base, bytes) : b.add(base, i.x(i.rm)));
        }
    }
}
