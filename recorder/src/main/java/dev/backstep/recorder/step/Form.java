package dev.backstep.recorder.step;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;

/**
 * One x86-64 encoding with its recipe, wherever it is placed.
 *
 * @param id the recipe's number in the catalogue
 * @param instruction decoded at address 0; nobody may change it
 */
public record Form(int id, Instruction instruction, Recipe recipe) {
    public static final int NO_REGISTER = -1;

    public int length() {
        return recipe.length();
    }

    /** The size of its memory operand, or of one element for a string instruction. */
    public int memoryBytes() {
        return MemorySize.getSize(instruction.getMemorySize());
    }

    /** How much of its log is loads. They come first. */
    public int loadedBytes() {
        int bytes = 0;
        for (Step step : recipe.steps()) {
            bytes += step.op() == Op.LOAD ? step.size() : 0;
        }
        return bytes;
    }

    /** Always false in a branch trace. */
    public boolean writesMemory() {
        for (Step step : recipe.steps()) {
            if (step.op() == Op.STORE || step.op() == Op.STORE_BULK || step.op() == Op.COPY || step.op() == Op.FILL) {
                return true;
            }
        }
        return false;
    }

    /** Whether a string instruction counts in rcx, not in ecx. */
    public boolean hasWideAddresses() {
        return instruction.hasOpKind(OpKind.MEMORY_ESRDI) || instruction.hasOpKind(OpKind.MEMORY_SEG_RSI);
    }

    public boolean isRepeated() {
        return instruction.isStringInstruction() && (instruction.getRepPrefix() || instruction.getRepnePrefix());
    }

    /**
     * The general register whose low bytes, after the instruction, are what it loaded; or {@link #NO_REGISTER}. Taking
     * the value from there is right even if an outsider changes the memory meanwhile.
     */
    public int revealingRegister() {
        if (instruction.getOpCount() != 2 || memoryBytes() > Long.BYTES) {
            return NO_REGISTER;
        }
        boolean fromMemory = instruction.getOp1Kind() == OpKind.MEMORY;
        boolean toMemory = instruction.getOp0Kind() == OpKind.MEMORY;
        int register = switch (instruction.getMnemonic()) {
            case Mnemonic.MOV, Mnemonic.MOVZX, Mnemonic.MOVSX, Mnemonic.MOVSXD ->
                fromMemory ? instruction.getOp0Register() : Register.NONE;
            case Mnemonic.XCHG, Mnemonic.XADD -> toMemory ? instruction.getOp1Register() : Register.NONE;
            case Mnemonic.CMPXCHG -> toMemory ? Register.RAX : Register.NONE;
            default -> Register.NONE;
        };
        return Register.isGPR(register) && !isHighByte(register) ? numberOf(register) : NO_REGISTER;
    }

    public static boolean isHighByte(int register) {
        return register >= Register.AH && register <= Register.BH;
    }

    /** The number of the general register that a decoder's register is part of. */
    public static int numberOf(int register) {
        return Register.getFullRegister(register) - Register.RAX;
    }
}
