package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Status.CARRY;
import static dev.backstep.arch.recipe.Status.PARITY;
import static dev.backstep.arch.recipe.Status.ZERO;

import com.github.icedland.iced.x86.Mnemonic;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Vector, mask and floating-point comparisons that set the flags, which are slow to capture. */
final class CompareRecipes {
    private static final int DENORMALS_ARE_ZERO_BIT = 6;

    private CompareRecipes() {}

    static boolean describe(Effects e) {
        switch (e.mnemonic) {
            case Mnemonic.UCOMISD, Mnemonic.COMISD, Mnemonic.VUCOMISD, Mnemonic.VCOMISD -> compareFloats(e, 8, 52);
            case Mnemonic.UCOMISS, Mnemonic.COMISS, Mnemonic.VUCOMISS, Mnemonic.VCOMISS -> compareFloats(e, 4, 23);
            case Mnemonic.PTEST, Mnemonic.VPTEST -> test(e.b, Vectors.read(e, 0), Vectors.read(e, 1), 8);
            case Mnemonic.KTESTB -> testMasks(e, 1);
            case Mnemonic.KTESTW -> testMasks(e, 2);
            case Mnemonic.KTESTD -> testMasks(e, 4);
            case Mnemonic.KTESTQ -> testMasks(e, 8);
            case Mnemonic.KORTESTB -> orMasks(e, 1);
            case Mnemonic.KORTESTW -> orMasks(e, 2);
            case Mnemonic.KORTESTD -> orMasks(e, 4);
            case Mnemonic.KORTESTQ -> orMasks(e, 8);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void testMasks(Effects e, int size) {
        test(e.b, new int[] {e.raw(0)}, new int[] {e.raw(1)}, size);
    }

    private static void orMasks(Effects e, int size) {
        int either = e.b.or(e.raw(0), e.raw(1));
        setIfZero(e.b, either, e.b.not(either), size);
    }

    private static void test(RecipeBuilder b, int[] first, int[] second, int size) {
        int both = b.constant(0);
        int secondOnly = both;
        for (int i = 0; i < first.length; i++) {
            both = b.or(both, b.and(first[i], second[i]));
            secondOnly = b.or(secondOnly, b.and(b.not(first[i]), second[i]));
        }
        setIfZero(b, both, secondOnly, size);
    }

    private static void setIfZero(RecipeBuilder b, int forZero, int forCarry, int size) {
        Flags.setAll(b, b.or(Flags.zeroIf(b, b.truncate(forZero, size)), b.isZero(b.truncate(forCarry, size))), 0);
    }

    /** Floating-point numbers are ordered as their magnitudes are, negated where the sign is set. */
    private static void compareFloats(Effects e, int size, int fractionBits) {
        RecipeBuilder b = e.b;
        long sign = 1L << (8 * size - 1);
        int infinity = b.constant((sign - 1) >>> fractionBits << fractionBits);
        int smallest = b.bit(b.read(X86Words.MXCSR), DENORMALS_ARE_ZERO_BIT, fractionBits);
        int unordered = b.constant(0);
        int[] keys = new int[2];
        for (int i = 0; i < keys.length; i++) {
            int value = Vectors.read(e, i)[0];
            int magnitude = b.mask(value, sign - 1);
            unordered = b.or(unordered, b.binary(Op.LESS_SIGNED, infinity, magnitude));
            int signed = b.select(b.mask(value, sign), b.subtract(b.constant(0), magnitude), magnitude);
            keys[i] = b.select(b.binary(Op.LESS_SIGNED, magnitude, smallest), b.constant(0), signed);
        }
        int equal = b.binary(Op.EQUAL, keys[0], keys[1]);
        int ordered = b.select(equal, b.constant(ZERO), b.binary(Op.LESS_SIGNED, keys[0], keys[1]));
        Flags.setAll(b, b.select(unordered, b.constant(ZERO | PARITY | CARRY), ordered), 0);
        b.setCaptured(X86Words.MXCSR, 4);
    }
}
