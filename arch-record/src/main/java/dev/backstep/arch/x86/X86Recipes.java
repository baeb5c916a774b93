package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import dev.backstep.arch.recipe.Flow;

/** Makes the recipes of x86 instructions. */
public final class X86Recipes {
    private X86Recipes() {}

    public static Flow flowOf(Instruction instruction) {
        int mnemonic = instruction.getMnemonic();
        if (mnemonic == Mnemonic.SYSCALL || (mnemonic == Mnemonic.INT && instruction.getImmediate8() == (byte) 0x80)) {
            return Flow.SYSCALL;
        }
        return switch (instruction.getFlowControl()) {
            case FlowControl.CONDITIONAL_BRANCH -> Flow.BRANCH;
            case FlowControl.UNCONDITIONAL_BRANCH -> Flow.JUMP;
            case FlowControl.INDIRECT_BRANCH -> Flow.INDIRECT_JUMP;
            case FlowControl.CALL -> mnemonic == Mnemonic.CALL ? Flow.CALL : Flow.NEXT;
            case FlowControl.INDIRECT_CALL -> Flow.INDIRECT_CALL;
            case FlowControl.RETURN -> Flow.RETURN;
            default -> Flow.NEXT;
        };
    }
}
