package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Status;

/**
 * Makes the recipes of x86 instructions, 64-bit or 32-bit as they were decoded. Each family of formulas is asked in
 * turn, and what none of them knows is captured. One thread uses an instance. The translator relies on this:
 *
 * <ul>
 *   <li>The loads of an instruction's one read operand come first in its log, and are an exact image of the operand.
 *       A gather has element i at i times the element size; {@code cmps} has its two operands one after the other.
 *   <li>Memory captures are likewise an image of the written operand.
 *   <li>A general register is captured whole, or as 4 bytes when it is zero-extended; the flags as 2 bytes, of which
 *       only the status flags count; mxcsr as 4; a vector register from its first word; the x87 control word as 5
 *       bytes, then perhaps all eight data registers as 8 and 2 bytes each.
 *   <li>A repeated string instruction first captures rcx, and works out the rest from how far it fell.
 * </ul>
 */
public final class X86Recipes {
    private final X86Cpu cpu;
    private final InstructionInfoFactory infos = new InstructionInfoFactory();

    public X86Recipes(X86Cpu cpu) {
        this.cpu = cpu;
    }

    /**
     * The recipe of an instruction, wherever it was decoded.
     *
     * @param code exactly its bytes
     * @param trustedFlags the status flags that replay is sure to have as the CPU does. Only those among {@link
     *     #flagsRead} matter.
     */
    public Recipe of(Instruction decoded, byte[] code, int trustedFlags) {
        Effects effects = new Effects(cpu, decoded, (flagsRead(decoded) & ~trustedFlags) == 0);
        if (!hasNoEffects(decoded)
                && !MoveRecipes.describe(effects)
                && !ArithmeticRecipes.describe(effects)
                && !StackRecipes.describe(effects)
                && !BitRecipes.describe(effects)
                && !VectorRecipes.describe(effects)
                && !CompareRecipes.describe(effects)
                && !BulkRecipes.describe(effects)) {
            CapturedRecipes.describe(effects, infos.getInfo(decoded));
        }
        return effects.build(code, flowOf(decoded));
    }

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

    /** The status flags on whose being trusted an instruction's recipe depends. */
    public static int flagsRead(Instruction instruction) {
        boolean branch = instruction.getFlowControl() == FlowControl.CONDITIONAL_BRANCH;
        return branch ? 0 : Flags.fromIced(instruction.getRflagsRead()) & Status.ALL;
    }

    /** The status flags that are sure to be as the CPU has them after an instruction, given those before it. */
    public static int trustedAfter(Instruction instruction, int trustedBefore) {
        if (instruction.getRflagsModified() == 0) {
            return trustedBefore;
        }
        int undefined = Flags.fromIced(instruction.getRflagsUndefined());
        int defined = Flags.fromIced(instruction.getRflagsModified()) & Status.ALL;
        switch (instruction.getMnemonic()) {
            case Mnemonic.SHL,
                    Mnemonic.SAL,
                    Mnemonic.SHR,
                    Mnemonic.SAR,
                    Mnemonic.SHLD,
                    Mnemonic.SHRD,
                    Mnemonic.ROL,
                    Mnemonic.ROR -> {
                undefined |= Status.OVERFLOW | (X86Operands.bytes(instruction, 0) < 4 ? Status.CARRY : 0);
                // A count of zero leaves every flag alone.
                defined = instruction.getOpKind(instruction.getOpCount() - 1) == OpKind.REGISTER ? 0 : defined;
            }
            case Mnemonic.TZCNT, Mnemonic.LZCNT -> undefined |= Status.CARRY;
            case Mnemonic.CMC, Mnemonic.SYSCALL, Mnemonic.INT -> defined = 0;
            default -> {}
        }
        return (trustedBefore | defined) & ~undefined;
    }

    private static boolean hasNoEffects(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.NOP,
                    Mnemonic.RESERVEDNOP,
                    Mnemonic.ENDBR64,
                    Mnemonic.ENDBR32,
                    Mnemonic.PAUSE,
                    Mnemonic.HLT,
                    Mnemonic.CLFLUSH,
                    Mnemonic.CLFLUSHOPT,
                    Mnemonic.CLWB,
                    Mnemonic.CLDEMOTE,
                    Mnemonic.MONITORX,
                    Mnemonic.UMONITOR,
                    Mnemonic.INT1,
                    Mnemonic.INT3,
                    Mnemonic.INTO,
                    Mnemonic.WAIT -> true;
            case Mnemonic.INT -> flowOf(instruction) != Flow.SYSCALL;
            default ->
                instruction.isJccShortOrNear()
                        || instruction.isJmpShortOrNear()
                        || instruction.getFlowControl() == FlowControl.EXCEPTION;
        };
    }
}
