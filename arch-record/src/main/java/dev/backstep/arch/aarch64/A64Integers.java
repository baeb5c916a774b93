package dev.backstep.arch.aarch64;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Integer data processing. */
final class A64Integers {
    private static final Op[] LOGIC = {Op.AND, Op.OR, Op.XOR, Op.AND};
    private static final int SETS_FLAGS = 3;

    private A64Integers() {}

    static void withImmediate(A64 i) {
        RecipeBuilder b = i.b;
        int opc = i.field(30, 29);
        switch (i.field(25, 23)) {
            case 0, 1 -> {
                long distance = i.signedField(23, 5) << 2 | opc;
                i.setX(i.rd, i.isSet(31) ? b.plus(b.mask(b.pc(0), -4096), distance << 12) : b.pc(distance));
            }
            case 2 -> sum(i, i.xOrSp(i.rn), b.constant((long) i.field(21, 10) << (12 * i.field(22, 22))), true);
            case 4 -> logic(i, b.constant(bitPattern(i)), true);
            case 5 -> {
                int half = i.field(22, 21);
                long value = (long) i.field(20, 5) << (16 * half);
                i.result(
                        opc == 3
                                ? b.insert(i.x(i.rd), 2 * half, 2, b.constant(i.field(20, 5)))
                                : b.constant(opc == 0 ? ~value : value));
            }
            case 6 -> bitField(i, opc);
            case 7 -> {
                int from = i.field(15, 10);
                int high = from == 0 ? b.constant(0) : b.shiftLeft(i.x(i.rn), 8 * i.size - from);
                i.result(b.or(b.shiftRight(b.truncate(i.x(i.rm), i.size), from), high));
            }
            default -> captured(i, false);
        }
    }

    static void withRegisters(A64 i) {
        RecipeBuilder b = i.b;
        if (i.isSet(28)) {
            special(i);
        } else if (!i.isSet(24)) {
            logic(i, i.isSet(21) ? b.not(shifted(i)) : shifted(i), false);
        } else if (i.isSet(21)) {
            sum(i, i.xOrSp(i.rn), b.shiftLeft(i.extended(i.x(i.rm), i.field(15, 13)), i.field(12, 10)), true);
        } else {
            sum(i, i.x(i.rn), shifted(i), false);
        }
    }

    private static void special(A64 i) {
        RecipeBuilder b = i.b;
        int group = i.field(24, 21);
        if (group == 0b0010) {
            i.flagsFrom(i.x(i.rn), i.isSet(11) ? b.constant(0) : i.x(i.rm));
        } else if (group == 0b0100) {
            int other = b.plus(i.isSet(30) ? b.not(i.x(i.rm)) : i.x(i.rm), i.field(10, 10));
            i.result(i.holds(i.field(15, 12)) ? i.x(i.rn) : other);
        } else if (group == 0b1000 || group == 0b1001 || group == 0b1101) {
            int option = group == 0b1000 ? 3 : group == 0b1001 ? 6 : 2;
            int product = b.binary(Op.MULTIPLY, i.extended(i.x(i.rn), option), i.extended(i.x(i.rm), option));
            i.result(b.binary(i.isSet(15) ? Op.SUBTRACT : Op.ADD, i.x(i.field(14, 10)), product));
        } else if (group == 0b0110 && !i.isSet(30) && i.field(15, 12) == 0b0010) {
            i.result(shift(i, i.field(11, 10), i.x(i.rn), b.mask(i.x(i.rm), 8L * i.size - 1)));
        } else if (group != 0 || i.field(15, 10) == 0) {
            captured(i, group != 0b0110 || !i.isSet(30));
        }
    }

    private static void captured(A64 i, boolean twoInputs) {
        i.b.uses(i.x(i.rn));
        if (twoInputs) {
            i.b.uses(i.x(i.rm));
        }
        i.captureX(i.rd);
    }

    private static int shifted(A64 i) {
        int count = i.field(15, 10);
        return count == 0 ? i.x(i.rm) : shift(i, i.field(23, 22), i.x(i.rm), i.b.constant(count));
    }

    private static int shift(A64 i, int kind, int value, int count) {
        RecipeBuilder b = i.b;
        return switch (kind) {
            case 0 -> b.binary(Op.SHIFT_LEFT, value, count);
            case 1 -> b.binary(Op.SHIFT_RIGHT, b.truncate(value, i.size), count);
            case 2 -> b.binary(Op.SHIFT_RIGHT_SIGNED, b.signExtend(value, i.size), count);
            default -> b.rotateLeft(value, b.subtract(b.constant(64), count), i.size);
        };
    }

    private static void sum(A64 i, int first, int second, boolean mayWriteSp) {
        int value = i.isSet(30) ? i.b.subtract(first, second) : i.b.add(first, second);
        finish(i, value, i.isSet(29), mayWriteSp);
    }

    private static void logic(A64 i, int second, boolean mayWriteSp) {
        int opc = i.field(30, 29);
        finish(i, i.b.binary(LOGIC[opc], i.x(i.rn), second), opc == SETS_FLAGS, mayWriteSp);
    }

    private static void finish(A64 i, int value, boolean setsFlags, boolean mayWriteSp) {
        if (setsFlags) {
            i.flagsFrom(value);
        }
        if (mayWriteSp && !setsFlags) {
            i.b.set(i.rd, i.b.truncate(value, i.size));
        } else {
            i.result(value);
        }
    }

    /** A logical immediate: a run of ones, rotated within an element, which is repeated. */
    private static long bitPattern(A64 i) {
        int width = Math.max(2, Integer.highestOneBit(i.field(22, 22) << 6 | (~i.field(15, 10) & 0x3f)));
        long pattern = ones((i.field(15, 10) & (width - 1)) + 1);
        for (int filled = width; filled < 64; filled *= 2) {
            pattern |= pattern << filled;
        }
        return Long.rotateRight(pattern, i.field(21, 16) & (width - 1));
    }

    private static long ones(int count) {
        return -1L >>> (64 - count);
    }

    /** Signed, merging and unsigned moves of a field, which also stand for shifts and extensions. */
    private static void bitField(A64 i, int opc) {
        RecipeBuilder b = i.b;
        int rotation = i.field(21, 16);
        int top = i.field(15, 10);
        int from = top >= rotation ? rotation : 0;
        int to = top >= rotation ? 0 : (8 * i.size - rotation) & 63;
        int width = top - from + 1;
        int source = i.x(i.rn);
        int value;
        if (from == 0 && (width == 8 || width == 16 || width == 32)) {
            value = opc == 0 ? b.signExtend(source, width / 8) : b.truncate(source, width / 8);
        } else if (opc == 0) {
            value = b.binary(Op.SHIFT_RIGHT_SIGNED, b.shiftLeft(source, 63 - top), b.constant(64 - width));
        } else {
            value = b.mask(b.shiftRight(source, from), ones(width));
        }
        int kept = opc == 1 ? b.mask(i.x(i.rd), ~(ones(width) << to)) : b.constant(0);
        i.result(b.or(b.shiftLeft(value, to), kept));
    }
}
