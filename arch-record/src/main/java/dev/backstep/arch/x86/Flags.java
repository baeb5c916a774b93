package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Status.ALL;
import static dev.backstep.arch.recipe.Status.CARRY;
import static dev.backstep.arch.recipe.Status.HALF_CARRY;
import static dev.backstep.arch.recipe.Status.OVERFLOW;
import static dev.backstep.arch.recipe.Status.PARITY;
import static dev.backstep.arch.recipe.Status.SIGN;
import static dev.backstep.arch.recipe.Status.ZERO;

import com.github.icedland.iced.x86.ConditionCode;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.Step;

/** Formulas that read and write the flags. Undefined flags are cleared, and noted in their own word. */
final class Flags {
    static final int DIRECTION = 1 << 10;
    static final int ZERO_BIT = 6;
    static final int OVERFLOW_BIT = 11;

    /** By bit of iced's {@code RflagsBits}. */
    private static final int[] FROM_ICED = {OVERFLOW, SIGN, ZERO, HALF_CARRY, CARRY, PARITY, DIRECTION};

    private Flags() {}

    static int fromIced(int bits) {
        int flags = 0;
        for (int i = 0; i < FROM_ICED.length; i++) {
            flags |= (bits >> i & 1) * FROM_ICED[i];
        }
        return flags;
    }

    static int old(RecipeBuilder b) {
        return b.read(X86Words.FLAGS);
    }

    /** Writes every status flag. */
    static void setAll(RecipeBuilder b, int status, int undefined) {
        set(b, ALL, status, undefined);
    }

    /** Writes the flags in {@code modified}. {@code status} has no other bits. */
    static void set(RecipeBuilder b, int modified, int status, int undefined) {
        setIf(b, b.constant(1), modified, status, b.constant(undefined));
    }

    /** Like {@link #set}, unless the condition is zero, and with the undefined flags as a value. */
    static void setIf(RecipeBuilder b, int condition, int modified, int status, int undefined) {
        int flags = b.or(b.mask(old(b), ~modified), status);
        b.set(X86Words.FLAGS, b.select(condition, flags, old(b)));
        if ((modified & ALL) != 0) {
            int before = b.read(X86Words.UNDEFINED_FLAGS);
            int after = b.or(b.mask(before, ALL & ~modified), undefined);
            b.set(X86Words.UNDEFINED_FLAGS, b.select(condition, after, before));
        }
    }

    /** Takes every status flag from the log, after which none is unknown. */
    static void capture(RecipeBuilder b) {
        setAll(b, b.mask(b.capture(X86Words.FLAGS, 2), ALL), 0);
    }

    /** The parity, zero and sign flags of a result. */
    static int ofResult(RecipeBuilder b, int result, int size) {
        return b.status(Op.RESULT_STATUS, size, result, Step.NONE, Step.NONE);
    }

    /** The zero flag, set if a value is zero. */
    static int zeroIf(RecipeBuilder b, int value) {
        return b.shiftLeft(b.isZero(value), ZERO_BIT);
    }

    /** Whether one of iced's conditions is the opposite of what {@link #test} gives. */
    static boolean isNegated(int condition) {
        return condition % 2 == 0;
    }

    /** A value that is not zero if a condition holds, or for a negated condition if it does not. */
    static int test(RecipeBuilder b, int condition) {
        int flags = old(b);
        return switch (isNegated(condition) ? condition - 1 : condition) {
            case ConditionCode.O -> b.mask(flags, OVERFLOW);
            case ConditionCode.B -> b.mask(flags, CARRY);
            case ConditionCode.E -> b.mask(flags, ZERO);
            case ConditionCode.BE -> b.mask(flags, CARRY | ZERO);
            case ConditionCode.S -> b.mask(flags, SIGN);
            case ConditionCode.P -> b.mask(flags, PARITY);
            case ConditionCode.L -> b.mask(b.xor(flags, b.shiftRight(flags, 4)), SIGN);
            default -> b.or(test(b, ConditionCode.L), b.mask(flags, ZERO));
        };
    }
}
