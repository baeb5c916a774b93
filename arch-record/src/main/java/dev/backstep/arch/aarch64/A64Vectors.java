package dev.backstep.arch.aarch64;

import dev.backstep.arch.recipe.RecipeBuilder;

/** Floating-point and vector data processing. Moves get formulas; any other result is captured. */
final class A64Vectors {
    private A64Vectors() {}

    static void describe(A64 i) {
        if (i.matches(0x9fe08400, 0x0e000400)) {
            copy(i);
        } else if (i.matches(0xbfe0fc00, 0x0ea01c00) && i.rn == i.rm) {
            i.setV(i.rd, i.v(i.rn, 0), i.isSet(30) ? i.v(i.rn, 1) : i.b.constant(0));
        } else if (i.matches(0x9ff80400, 0x0f000400)) {
            // A modified immediate.
            i.captureV(i.rd);
        } else if (!i.isSet(30) && i.field(28, 25) == 0b1111) {
            scalar(i);
        } else {
            i.mayChange(Aarch64.FPSR);
            boolean whole = i.isSet(30) && !i.isSet(28);
            i.useV(i.rn, whole);
            if (hasSecondSource(i)) {
                i.useV(i.rm, whole);
            }
            if (accumulates(i)) {
                i.useV(i.rd, whole);
            }
            i.captureV(i.rd);
        }
    }

    private static boolean hasSecondSource(A64 i) {
        if (i.isSet(24)) {
            return !i.isSet(10);
        }
        return i.isSet(21) ? i.field(11, 10) != 2 : !i.isSet(10) || i.isSet(15);
    }

    /** Bitwise selection, and multiplication that adds to its destination. */
    private static boolean accumulates(A64 i) {
        int opcode = i.field(15, 11);
        boolean selects = opcode == 0b00011 && i.isSet(29) && i.field(23, 22) != 0;
        return !i.isSet(24) && i.isSet(21) && i.isSet(10) && (selects || opcode == 0b10010 || opcode == 0b11001);
    }

    static void duplicate(A64 i, int register, int value, int bytes) {
        int word = i.b.repeat(value, bytes);
        i.setV(register, word, i.isSet(30) ? word : i.b.constant(0));
    }

    /** dup, ins, smov and umov. */
    private static void copy(A64 i) {
        RecipeBuilder b = i.b;
        int log = Integer.numberOfTrailingZeros(i.rm | 8);
        int bytes = 1 << log;
        int lane = i.rm >> (log + 1);
        if (i.isSet(29)) {
            i.setElement(i.rd, lane, bytes, i.element(i.rn, i.field(14, 11) >> log, bytes));
            return;
        }
        int element = i.element(i.rn, lane, bytes);
        switch (i.field(14, 11)) {
            case 0 -> duplicate(i, i.rd, element, bytes);
            case 1 -> duplicate(i, i.rd, i.x(i.rn), bytes);
            case 3 -> i.setElement(i.rd, lane, bytes, i.x(i.rn));
            case 5 -> i.setX(i.rd, b.truncate(b.signExtend(element, bytes), i.isSet(30) ? 8 : 4));
            default -> i.setX(i.rd, element);
        }
    }

    private static void scalar(A64 i) {
        int bytes = i.field(23, 22) == 3 ? 2 : i.field(23, 22) == 0 ? 4 : 8;
        if (!i.isSet(24) && (!i.isSet(21) || i.field(15, 10) == 0)) {
            convert(i, bytes);
        } else if (!i.isSet(24) && (i.field(11, 10) == 3 || i.field(20, 10) == 0b10000)) {
            // fcsel and fmov.
            int source = i.field(11, 10) == 3 && !i.holds(i.field(15, 12)) ? i.rm : i.rn;
            i.setV(i.rd, i.element(source, 0, bytes), i.b.constant(0));
        } else if (!i.isSet(24) && (i.field(11, 10) == 1 || i.field(13, 10) == 0b1000)) {
            i.mayChange(Aarch64.FPSR);
            i.flagsFrom(i.v(i.rn, 0), i.v(i.field(11, 10) == 0 && i.isSet(3) ? i.rn : i.rm, 0));
        } else {
            if (i.isSet(24) || i.field(12, 10) != 0b100) {
                i.useV(i.rn, false);
            }
            if (i.isSet(24) || i.field(11, 10) == 2) {
                i.useV(i.rm, false);
            }
            if (i.isSet(24)) {
                i.useV(i.field(14, 10), false);
            }
            captureScalar(i);
        }
    }

    private static void captureScalar(A64 i) {
        i.mayChange(Aarch64.FPSR);
        i.setV(i.rd, i.b.capture(Aarch64.V0 + 2 * i.rd, 8), i.b.constant(0));
    }

    /** Between a general register and a floating-point one. */
    private static void convert(A64 i, int bytes) {
        RecipeBuilder b = i.b;
        int opcode = i.field(18, 16);
        int half = i.field(19, 19);
        if (opcode == 7 && half == 1) {
            i.setElement(i.rd, 1, 8, i.x(i.rn));
        } else if (opcode == 7) {
            i.setV(i.rd, b.truncate(i.x(i.rn), bytes), b.constant(0));
        } else if (opcode == 6 && !i.isSet(20)) {
            i.setX(i.rd, b.truncate(i.v(i.rn, half), bytes));
        } else if (opcode == 2 || opcode == 3) {
            b.uses(i.x(i.rn));
            captureScalar(i);
        } else {
            i.mayChange(Aarch64.FPSR);
            i.useV(i.rn, false);
            i.captureX(i.rd);
        }
    }
}
