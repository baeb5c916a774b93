package dev.backstep.arch.x86;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RDX;

import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.Status;

/** Moves, extensions and exchanges of integers, conditional or not. */
final class MoveRecipes {
    private static final int LOW_FLAGS = Status.ALL & 0xff;

    private MoveRecipes() {}

    static boolean describe(Effects e) {
        RecipeBuilder b = e.b;
        switch (e.mnemonic) {
            case Mnemonic.MOV, Mnemonic.MOVNTI, Mnemonic.MOVDIRI -> {
                // Moves of control and debug registers fault.
                if (e.register(0) <= Register.GS && e.register(1) <= Register.GS) {
                    e.write(0, e.raw(1));
                }
            }
            case Mnemonic.MOVZX -> e.write(0, e.unsigned(1));
            case Mnemonic.MOVSX, Mnemonic.MOVSXD -> e.write(0, b.signExtend(e.raw(1), e.size(1)));
            case Mnemonic.LEA -> e.write(0, e.effectiveAddress());
            case Mnemonic.MOVBE -> e.write(0, b.reverseBytes(e.raw(1), e.size(0)));
            case Mnemonic.BSWAP -> e.write(0, e.size(0) == 2 ? e.captured(0) : b.reverseBytes(e.raw(0), e.size(0)));
            case Mnemonic.XCHG -> {
                int first = e.raw(0);
                e.write(0, e.raw(1));
                e.write(1, first);
            }
            case Mnemonic.XLATB -> e.writeWord(RAX, 1, e.raw(0));
            case Mnemonic.CBW -> widen(e, 2);
            case Mnemonic.CWDE -> widen(e, 4);
            case Mnemonic.CDQE -> widen(e, 8);
            case Mnemonic.CWD -> spreadSign(e, 2);
            case Mnemonic.CDQ -> spreadSign(e, 4);
            case Mnemonic.CQO -> spreadSign(e, 8);
            case Mnemonic.RDFSBASE -> e.write(0, b.read(X86Words.FS_BASE));
            case Mnemonic.RDGSBASE -> e.write(0, b.read(X86Words.GS_BASE));
            case Mnemonic.WRFSBASE -> b.set(X86Words.FS_BASE, e.unsigned(0));
            case Mnemonic.WRGSBASE -> b.set(X86Words.GS_BASE, e.unsigned(0));
            case Mnemonic.LDMXCSR, Mnemonic.VLDMXCSR -> b.set(X86Words.MXCSR, e.raw(0));
            case Mnemonic.STMXCSR, Mnemonic.VSTMXCSR -> e.write(0, b.read(X86Words.MXCSR));
            case Mnemonic.KMOVB -> moveMask(e, 1);
            case Mnemonic.KMOVW -> moveMask(e, 2);
            case Mnemonic.KMOVD -> moveMask(e, 4);
            case Mnemonic.KMOVQ -> moveMask(e, 8);
            case Mnemonic.SAHF -> Flags.set(b, LOW_FLAGS, b.mask(b.extract(e.word(RAX), 1, 1), LOW_FLAGS), 0);
            case Mnemonic.CMC -> b.set(X86Words.FLAGS, b.xor(Flags.old(b), b.constant(Status.CARRY)));
            default -> {
                return conditional(e);
            }
        }
        return true;
    }

    private static void widen(Effects e, int size) {
        e.writeWord(RAX, size, e.b.signExtend(e.word(RAX), size / 2));
    }

    private static void spreadSign(Effects e, int size) {
        int extended = e.b.signExtend(e.word(RAX), size);
        e.writeWord(RDX, size, e.b.binary(Op.SHIFT_RIGHT_SIGNED, extended, e.b.constant(63)));
    }

    private static void moveMask(Effects e, int size) {
        int value = e.b.truncate(e.raw(1), size);
        int word = X86Operands.maskWord(e.register(0));
        if (word >= 0) {
            e.b.set(word, value);
        } else {
            e.write(0, value);
        }
    }

    /** setcc has one operand and cmovcc two; branches and cmpccxadd are not for here. */
    private static boolean conditional(Effects e) {
        int condition = e.instruction.getConditionCode();
        if (condition == ConditionCode.NONE || e.count() > 2 || e.size(0) == 0) {
            return false;
        }
        RecipeBuilder b = e.b;
        boolean negated = Flags.isNegated(condition);
        if (e.count() == 1 && e.trusted) {
            int fails = b.isZero(Flags.test(b, condition));
            e.write(0, negated ? fails : b.isZero(fails));
        } else if (e.count() == 1) {
            b.uses(Flags.old(b));
            e.write(0, e.captured(0));
        } else if (e.trusted) {
            e.write(0, b.select(Flags.test(b, condition), e.raw(negated ? 0 : 1), e.raw(negated ? 1 : 0)));
        } else {
            // The result tells which operand was chosen, and naming that one lets a value be traced through.
            int moved = b.binary(Op.EQUAL, e.unsigned(1), b.truncate(e.captured(0), e.size(0)));
            e.write(0, b.select(moved, e.raw(1), e.raw(0)));
        }
        return true;
    }
}
