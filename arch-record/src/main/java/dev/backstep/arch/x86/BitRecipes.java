package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Status.ALL;
import static dev.backstep.arch.recipe.Status.CARRY;
import static dev.backstep.arch.recipe.Status.HALF_CARRY;
import static dev.backstep.arch.recipe.Status.OVERFLOW;
import static dev.backstep.arch.recipe.Status.PARITY;
import static dev.backstep.arch.recipe.Status.ZERO;

import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Shifts, rotations, and the instructions that test, count and pick bits. */
final class BitRecipes {
    private BitRecipes() {}

    static boolean describe(Effects e) {
        RecipeBuilder b = e.b;
        switch (e.mnemonic) {
            case Mnemonic.SHL, Mnemonic.SAL -> shiftLeft(e, b.constant(0));
            case Mnemonic.SHR, Mnemonic.SAR -> shiftRight(e, b.constant(0));
            case Mnemonic.SHLD, Mnemonic.SHRD -> {
                return doubleShift(e);
            }
            case Mnemonic.ROL, Mnemonic.ROR -> rotate(e);
            case Mnemonic.SHLX -> e.write(0, b.binary(Op.SHIFT_LEFT, e.raw(1), count(e)));
            case Mnemonic.SHRX -> e.write(0, b.binary(Op.SHIFT_RIGHT, e.unsigned(1), count(e)));
            case Mnemonic.SARX ->
                e.write(0, b.binary(Op.SHIFT_RIGHT_SIGNED, b.signExtend(e.raw(1), e.size(0)), count(e)));
            case Mnemonic.RORX -> e.write(0, b.rotateLeft(e.raw(1), b.constant(-e.selector() & 63), e.size(0)));
            case Mnemonic.BT, Mnemonic.BTS, Mnemonic.BTR, Mnemonic.BTC -> testBit(e);
            case Mnemonic.BSF -> scan(e, true);
            case Mnemonic.BSR -> scan(e, false);
            case Mnemonic.TZCNT -> countZeros(e, true, e.cpu.hasTzcnt());
            case Mnemonic.LZCNT -> countZeros(e, false, e.cpu.hasLzcnt());
            case Mnemonic.POPCNT -> {
                e.write(0, b.count(Op.COUNT_ONES, e.unsigned(1)));
                Flags.setAll(b, Flags.zeroIf(b, e.unsigned(1)), 0);
            }
            case Mnemonic.ANDN -> picked(e, b.and(b.not(e.raw(1)), e.raw(2)), b.constant(0));
            case Mnemonic.BLSR -> picked(e, b.and(e.raw(1), b.plus(e.raw(1), -1)), b.isZero(e.unsigned(1)));
            case Mnemonic.BLSMSK -> picked(e, b.xor(e.raw(1), b.plus(e.raw(1), -1)), b.isZero(e.unsigned(1)));
            case Mnemonic.BLSI ->
                picked(e, b.and(e.raw(1), b.subtract(b.constant(0), e.raw(1))), b.isZero(b.isZero(e.unsigned(1))));
            case Mnemonic.BZHI -> {
                int index = b.truncate(e.raw(2), 1);
                int beyond = b.binary(Op.LESS_UNSIGNED, b.constant(8L * e.size(0) - 1), index);
                int kept = b.plus(b.binary(Op.SHIFT_LEFT, b.constant(1), index), -1);
                picked(e, b.select(beyond, e.raw(1), b.and(e.raw(1), kept)), beyond);
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    /** The last operand, as a shift uses it. */
    private static int count(Effects e) {
        return e.b.mask(e.raw(e.count() - 1), e.size(0) == 8 ? 63 : 31);
    }

    private static int top(Effects e, int value) {
        return e.b.bit(value, 8 * e.size(0) - 1, 0);
    }

    /** How many bits of the first operand a shift keeps. */
    private static int rest(Effects e) {
        return e.b.subtract(e.b.constant(8L * e.size(0)), count(e));
    }

    private static void shiftLeft(Effects e, int filler) {
        RecipeBuilder b = e.b;
        int result = b.or(b.binary(Op.SHIFT_LEFT, e.raw(0), count(e)), filler);
        int carry = b.mask(b.binary(Op.SHIFT_RIGHT, e.raw(0), rest(e)), 1);
        shifted(e, result, carry, b.xor(top(e, result), carry));
    }

    private static void shiftRight(Effects e, int filler) {
        RecipeBuilder b = e.b;
        boolean signed = e.mnemonic == Mnemonic.SAR;
        Op op = signed ? Op.SHIFT_RIGHT_SIGNED : Op.SHIFT_RIGHT;
        int value = signed ? b.signExtend(e.raw(0), e.size(0)) : e.unsigned(0);
        int result = b.or(b.binary(op, value, count(e)), filler);
        int carry = b.mask(b.binary(op, value, b.plus(count(e), -1)), 1);
        shifted(e, result, carry, signed ? b.constant(0) : top(e, b.xor(result, value)));
    }

    /** The 16-bit forms are undefined for large counts, and so are left to capture. */
    private static boolean doubleShift(Effects e) {
        if (e.size(0) == 2) {
            return false;
        }
        RecipeBuilder b = e.b;
        boolean left = e.mnemonic == Mnemonic.SHLD;
        int incoming = b.binary(left ? Op.SHIFT_RIGHT : Op.SHIFT_LEFT, e.unsigned(1), rest(e));
        int filler = b.select(count(e), incoming, b.constant(0));
        if (left) {
            shiftLeft(e, filler);
        } else {
            shiftRight(e, filler);
        }
        return true;
    }

    private static void shifted(Effects e, int result, int carry, int overflow) {
        RecipeBuilder b = e.b;
        int undefined = b.constant(HALF_CARRY);
        if (e.size(0) < 4 && e.mnemonic != Mnemonic.SAR) {
            undefined = b.or(undefined, b.binary(Op.LESS_UNSIGNED, b.constant(8L * e.size(0) - 1), count(e)));
        }
        finish(e, result, ALL, b.or(Flags.ofResult(b, result, e.size(0)), carry), overflow, undefined);
    }

    private static void rotate(Effects e) {
        RecipeBuilder b = e.b;
        boolean left = e.mnemonic == Mnemonic.ROL;
        int result = b.rotateLeft(e.raw(0), left ? count(e) : b.subtract(b.constant(64), count(e)), e.size(0));
        int carry = left ? b.mask(result, 1) : top(e, result);
        finish(e, result, CARRY | OVERFLOW, carry, top(e, b.xor(result, e.raw(0))), b.constant(0));
    }

    /** A count of zero leaves the flags alone, and only a count of one defines the overflow flag. */
    private static void finish(Effects e, int result, int modified, int status, int overflow, int undefined) {
        RecipeBuilder b = e.b;
        int once = b.binary(Op.EQUAL, count(e), b.constant(1));
        Flags.setIf(
                b,
                count(e),
                modified,
                b.or(status, b.shiftLeft(b.and(overflow, once), Flags.OVERFLOW_BIT)),
                b.select(once, undefined, b.or(undefined, b.constant(OVERFLOW))));
        e.write(0, result);
    }

    private static void testBit(Effects e) {
        RecipeBuilder b = e.b;
        int size = e.size(0);
        int index = b.mask(e.raw(1), 8L * size - 1);
        int address = e.isMemory(0) ? bitAddress(e) : 0;
        int value = e.isMemory(0) ? b.load(size, address) : e.raw(0);
        Flags.set(b, ALL & ~ZERO, b.mask(b.binary(Op.SHIFT_RIGHT, value, index), 1), ALL & ~(ZERO | CARRY));
        if (e.mnemonic == Mnemonic.BT) {
            return;
        }
        int bit = b.binary(Op.SHIFT_LEFT, b.constant(1), index);
        int result = e.mnemonic == Mnemonic.BTR
                ? b.and(value, b.not(bit))
                : b.binary(e.mnemonic == Mnemonic.BTS ? Op.OR : Op.XOR, value, bit);
        if (e.isMemory(0)) {
            b.store(size, address, result);
        } else {
            e.write(0, result);
        }
    }

    /** A bit number in a register is signed, and reaches beyond the operand. */
    private static int bitAddress(Effects e) {
        if (e.register(1) == Register.NONE) {
            return e.address();
        }
        RecipeBuilder b = e.b;
        int bytes = b.binary(Op.SHIFT_RIGHT_SIGNED, b.signExtend(e.raw(1), e.size(0)), b.constant(3));
        int offset = b.truncate(b.add(e.effectiveAddress(), b.mask(bytes, -e.size(0))), e.addressBytes());
        return e.inSegment(e.instruction.getMemorySegment(), offset);
    }

    /** With no bit set, the whole destination stays as it was. */
    private static void scan(Effects e, boolean forward) {
        RecipeBuilder b = e.b;
        int source = e.unsigned(1);
        int found =
                forward ? b.count(Op.TRAILING_ZEROS, source) : b.xor(b.count(Op.LEADING_ZEROS, source), b.constant(63));
        int word = X86Operands.generalWord(e.register(0));
        e.setWord(word, b.select(source, e.size(0) == 2 ? b.insert(e.word(word), 0, 2, found) : found, e.word(word)));
        Flags.setAll(b, Flags.zeroIf(b, source), ALL & ~ZERO);
    }

    private static void countZeros(Effects e, boolean trailing, boolean supported) {
        if (!supported) {
            scan(e, trailing);
            return;
        }
        RecipeBuilder b = e.b;
        int width = 8 * e.size(0);
        int result = trailing
                ? b.count(Op.TRAILING_ZEROS, b.or(e.raw(1), b.constant(width == 64 ? 0 : 1L << width)))
                : b.plus(b.count(Op.LEADING_ZEROS, e.unsigned(1)), width - 64);
        e.write(0, result);
        Flags.setAll(b, b.or(Flags.zeroIf(b, result), b.isZero(e.unsigned(1))), ALL & ~(ZERO | CARRY));
    }

    private static void picked(Effects e, int result, int carry) {
        e.write(0, result);
        Flags.setAll(e.b, e.b.or(Flags.ofResult(e.b, result, e.size(0)), carry), HALF_CARRY | PARITY);
    }
}
