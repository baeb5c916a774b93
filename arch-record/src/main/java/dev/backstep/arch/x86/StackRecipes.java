package dev.backstep.arch.x86;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RBP;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RSP;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.Step;

/** Pushes, pops, and transfers of control. The target of an indirect transfer is named as its input. */
final class StackRecipes {
    /** The flags that popf changes in a user program, less the trap flag. */
    private static final int POPPED_FLAGS = 0x244cd5;

    private StackRecipes() {}

    static boolean describe(Effects e) {
        RecipeBuilder b = e.b;
        Instruction instruction = e.instruction;
        switch (e.mnemonic) {
            case Mnemonic.PUSH -> {
                if (X86Operands.isSegment(e.register(0))) {
                    // CPUs differ on whether the rest of the slot is written.
                    return false;
                }
                push(e, e.raw(0));
            }
            case Mnemonic.POP -> pop(e);
            case Mnemonic.CALL, Mnemonic.JMP -> {
                boolean indirect = instruction.isCallNearIndirect() || instruction.isJmpNearIndirect();
                if (!indirect && !instruction.isCallNear()) {
                    return false;
                }
                if (indirect) {
                    b.uses(e.raw(0));
                }
                if (e.mnemonic == Mnemonic.CALL) {
                    push(e, e.next());
                }
            }
            case Mnemonic.RET -> {
                b.uses(b.load(e.slot, e.word(RSP)));
                moveStack(e);
            }
            case Mnemonic.LEAVE -> {
                int size = instruction.getCode() == Code.LEAVEW ? 2 : e.slot;
                e.writeWord(RSP, e.slot, b.plus(e.word(RBP), size));
                e.writeWord(RBP, size, b.load(size, e.word(RBP)));
            }
            case Mnemonic.ENTER -> enter(e);
            case Mnemonic.PUSHF, Mnemonic.PUSHFD, Mnemonic.PUSHFQ -> {
                b.uses(Flags.old(b));
                push(e, b.captureMemory(-instruction.getStackPointerIncrement(), moveStack(e), Step.NONE));
            }
            case Mnemonic.POPF, Mnemonic.POPFD, Mnemonic.POPFQ -> {
                int size = instruction.getStackPointerIncrement();
                int changed = (int) (POPPED_FLAGS & Formulas.ones(size));
                Flags.set(b, changed, b.mask(b.load(size, e.word(RSP)), changed), 0);
                moveStack(e);
            }
            case Mnemonic.SYSCALL -> {
                b.setCaptured(RAX, 8);
                b.setCaptured(X86Words.R11, 8);
                b.set(RCX, e.next());
            }
            case Mnemonic.INT -> b.setCaptured(RAX, e.slot);
            case Mnemonic.LOOP, Mnemonic.LOOPE, Mnemonic.LOOPNE ->
                e.writeWord(RCX, counterBytes(instruction.getCode()), b.plus(e.word(RCX), -1));
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Sets the stack pointer to where the instruction leaves it, and returns that. */
    private static int moveStack(Effects e) {
        int moved = e.b.truncate(e.b.plus(e.word(RSP), e.instruction.getStackPointerIncrement()), e.slot);
        e.setWord(RSP, moved);
        return moved;
    }

    private static void push(Effects e, int value) {
        e.b.store(-e.instruction.getStackPointerIncrement(), moveStack(e), value);
    }

    private static void pop(Effects e) {
        int size = e.instruction.getStackPointerIncrement();
        int value = e.b.load(size, e.word(RSP));
        moveStack(e);
        if (e.isMemory(0) && X86Operands.generalWord(e.instruction.getMemoryBase()) == RSP) {
            // The address is worked out after the pop.
            e.b.store(size, e.b.plus(e.address(), size), value);
        } else {
            e.write(0, value);
        }
    }

    private static void enter(Effects e) {
        RecipeBuilder b = e.b;
        int size = e.instruction.getCode() == Code.ENTERW_IMM16_IMM8 ? 2 : e.slot;
        int level = e.instruction.getImmediate8_2nd() & 31;
        int frame = b.truncate(b.plus(e.word(RSP), -size), e.slot);
        if (level == 0) {
            b.store(size, frame, e.word(RBP));
        } else {
            for (int i = level; i >= 0; i--) {
                int address = b.plus(frame, (long) -size * i);
                b.store(size, address, b.captureMemory(size, address, Step.NONE));
            }
        }
        e.writeWord(RBP, size, frame);
        moveStack(e);
    }

    private static int counterBytes(int code) {
        return switch (code) {
            case Code.LOOP_REL8_64_RCX,
                    Code.LOOPE_REL8_64_RCX,
                    Code.LOOPNE_REL8_64_RCX,
                    Code.LOOP_REL8_16_RCX,
                    Code.LOOPE_REL8_16_RCX,
                    Code.LOOPNE_REL8_16_RCX -> 8;
            case Code.LOOP_REL8_32_CX,
                    Code.LOOPE_REL8_32_CX,
                    Code.LOOPNE_REL8_32_CX,
                    Code.LOOP_REL8_16_CX,
                    Code.LOOPE_REL8_16_CX,
                    Code.LOOPNE_REL8_16_CX -> 2;
            default -> 4;
        };
    }
}
