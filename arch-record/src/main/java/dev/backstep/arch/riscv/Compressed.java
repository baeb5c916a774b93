package dev.backstep.arch.riscv;

import static dev.backstep.arch.riscv.RiscvInstruction.BRANCH;
import static dev.backstep.arch.riscv.RiscvInstruction.JAL;
import static dev.backstep.arch.riscv.RiscvInstruction.JALR;
import static dev.backstep.arch.riscv.RiscvInstruction.LOAD;
import static dev.backstep.arch.riscv.RiscvInstruction.LOAD_FP;
import static dev.backstep.arch.riscv.RiscvInstruction.LUI;
import static dev.backstep.arch.riscv.RiscvInstruction.OP;
import static dev.backstep.arch.riscv.RiscvInstruction.OP_32;
import static dev.backstep.arch.riscv.RiscvInstruction.OP_IMM;
import static dev.backstep.arch.riscv.RiscvInstruction.OP_IMM_32;
import static dev.backstep.arch.riscv.RiscvInstruction.STORE;
import static dev.backstep.arch.riscv.RiscvInstruction.STORE_FP;
import static dev.backstep.arch.riscv.RiscvInstruction.SYSTEM;

/** Expands a 16-bit instruction into the 32-bit one that it stands for. */
final class Compressed {
    /** No instruction: its writes count as unknown. */
    private static final int UNKNOWN = 0;

    private static final int SP = 2;
    private static final int[] ARITHMETIC = {0, 4, 6, 7};

    private final int bits;

    private Compressed(int bits) {
        this.bits = bits;
    }

    static long expand(int bits) {
        return Integer.toUnsignedLong(new Compressed(bits).expanded());
    }

    private int field(int high, int low) {
        return bits >> low & (1 << (high - low + 1)) - 1;
    }

    /** An immediate, given for each instruction bit from 12 down the bit that it supplies, or -1. */
    private int scattered(int... places) {
        int value = 0;
        for (int i = 0; i < places.length; i++) {
            value |= places[i] < 0 ? 0 : field(12 - i, 12 - i) << places[i];
        }
        return value;
    }

    /** The same, where bit 12 is the sign. */
    private int signed(int... places) {
        return scattered(places) - (field(12, 12) << (places[0] + 1));
    }

    private int expanded() {
        int rd = field(11, 7);
        int rs2 = field(6, 2);
        int base = 8 + field(9, 7);
        int data = 8 + field(4, 2);
        int small = signed(5, -1, -1, -1, -1, -1, 4, 3, 2, 1, 0);
        int wordOffset = scattered(5, 4, 3, -1, -1, -1, 2, 6);
        int doubleOffset = scattered(5, 4, 3, -1, -1, -1, 7, 6);
        int doubleLoadOffset = scattered(5, -1, -1, -1, -1, -1, 4, 3, 8, 7, 6);
        return switch (field(1, 0) << 4 | field(15, 13)) {
            case 0x00 -> typeI(OP_IMM, 0, data, SP, scattered(5, 4, 9, 8, 7, 6, 2, 3));
            case 0x01 -> typeI(LOAD_FP, 3, data, base, doubleOffset);
            case 0x02 -> typeI(LOAD, 2, data, base, wordOffset);
            case 0x03 -> typeI(LOAD, 3, data, base, doubleOffset);
            case 0x05 -> typeS(STORE_FP, 3, base, data, doubleOffset);
            case 0x06 -> typeS(STORE, 2, base, data, wordOffset);
            case 0x07 -> typeS(STORE, 3, base, data, doubleOffset);
            case 0x10 -> typeI(OP_IMM, 0, rd, rd, small);
            case 0x11 -> typeI(OP_IMM_32, 0, rd, rd, small);
            case 0x12 -> typeI(OP_IMM, 0, rd, 0, small);
            case 0x13 ->
                rd == SP
                        ? typeI(OP_IMM, 0, SP, SP, signed(9, -1, -1, -1, -1, -1, 4, 6, 8, 7, 5))
                        : small << 12 | rd << 7 | LUI;
            case 0x14 -> arithmetic(base, data, small);
            case 0x15 -> jump(signed(11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5));
            case 0x16, 0x17 -> branch(base, signed(8, 4, 3, -1, -1, -1, 7, 6, 2, 1, 5));
            case 0x20 -> typeI(OP_IMM, 1, rd, rd, small & 63);
            case 0x21 -> typeI(LOAD_FP, 3, rd, SP, doubleLoadOffset);
            case 0x22 -> typeI(LOAD, 2, rd, SP, scattered(5, -1, -1, -1, -1, -1, 4, 3, 2, 7, 6));
            case 0x23 -> typeI(LOAD, 3, rd, SP, doubleLoadOffset);
            case 0x24 ->
                rs2 != 0
                        ? typeI(OP, 0, rd, rd * field(12, 12), rs2)
                        : rd == 0 ? typeI(SYSTEM, 0, 0, 0, 1) : typeI(JALR, 0, field(12, 12), rd, 0);
            case 0x25 -> typeS(STORE_FP, 3, SP, rs2, scattered(5, 4, 3, 8, 7, 6));
            case 0x26 -> typeS(STORE, 2, SP, rs2, scattered(5, 4, 3, 2, 7, 6));
            case 0x27 -> typeS(STORE, 3, SP, rs2, scattered(5, 4, 3, 8, 7, 6));
            default -> narrowAccess(base, data);
        };
    }

    /** The byte and halfword loads and stores of the Zcb extension. */
    private int narrowAccess(int base, int data) {
        int offset = field(5, 5) << 1 | (field(10, 10) == 0 ? field(6, 6) : 0);
        return switch (field(12, 10)) {
            case 0 -> typeI(LOAD, 4, data, base, offset);
            case 1 -> typeI(LOAD, field(6, 6) == 0 ? 5 : 1, data, base, offset);
            case 2, 3 -> typeS(STORE, field(10, 10), base, data, offset);
            default -> UNKNOWN;
        };
    }

    private int arithmetic(int rd, int rs2, int small) {
        int kind = field(6, 5);
        int subtracts = kind == 0 ? 0x400 : 0;
        return switch (field(11, 10)) {
            case 0, 1 -> typeI(OP_IMM, 5, rd, rd, field(10, 10) << 10 | (small & 63));
            case 2 -> typeI(OP_IMM, 7, rd, rd, small);
            default -> {
                if (field(12, 12) == 0) {
                    yield typeI(OP, ARITHMETIC[kind], rd, rd, subtracts | rs2);
                }
                // What Zcb adds here has no formula, and so is captured as a division would be.
                yield kind < 2
                        ? typeI(OP_32, 0, rd, rd, subtracts | rs2)
                        : typeI(OP, 4, rd, rd, 0x20 | (kind == 2 ? rs2 : rd));
            }
        };
    }

    private static int typeI(int opcode, int function, int rd, int rs1, int immediate) {
        return immediate << 20 | rs1 << 15 | function << 12 | rd << 7 | opcode;
    }

    private static int typeS(int opcode, int function, int rs1, int rs2, int offset) {
        return typeI(opcode, function, offset & 31, rs1, (offset & ~31) | rs2);
    }

    private int branch(int rs1, int distance) {
        int packed = (distance >> 12) << 11 | (distance & 0x7fe) | (distance >> 11 & 1);
        return typeS(BRANCH, field(13, 13), rs1, 0, packed);
    }

    private static int jump(int distance) {
        return (distance >> 20) << 31
                | (distance & 0x7fe) << 20
                | (distance >> 11 & 1) << 20
                | (distance & 0xff000)
                | JAL;
    }
}
