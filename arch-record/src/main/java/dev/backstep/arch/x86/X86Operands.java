package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.OpAccess;

/** Where iced's registers lie in {@link X86Words}, by arithmetic on their numbers. */
final class X86Operands {
    private X86Operands() {}

    /** The word of a general register of any width, else -1. */
    static int generalWord(int register) {
        if (register >= Register.AX && register <= Register.R15) {
            return (register - Register.AX) % 16;
        }
        if (register >= Register.AL && register <= Register.R15L) {
            return register < Register.AH ? register - Register.AL : register - Register.AH;
        }
        return -1;
    }

    static boolean isHighByte(int register) {
        return register >= Register.AH && register <= Register.BH;
    }

    /** The first word of a vector register of any width, else -1. */
    static int vectorWord(int register) {
        boolean vector = register >= Register.XMM0 && register <= Register.ZMM31;
        return vector ? X86Words.ZMM0 + 8 * ((register - Register.XMM0) % 32) : -1;
    }

    /** The word of a mask register, else -1. */
    static int maskWord(int register) {
        return register >= Register.K0 && register <= Register.K7 ? X86Words.K0 + register - Register.K0 : -1;
    }

    static boolean isMmx(int register) {
        return register >= Register.MM0 && register <= Register.MM7;
    }

    static boolean isSegment(int register) {
        return register >= Register.ES && register <= Register.GS;
    }

    /** The width of a general, vector, mask or MMX register, else 0. */
    static int bytes(int register) {
        if (register >= Register.AL && register <= Register.R15) {
            return register < Register.AX ? 1 : 2 << ((register - Register.AX) / 16);
        }
        if (vectorWord(register) >= 0) {
            return 16 << ((register - Register.XMM0) / 32);
        }
        return maskWord(register) >= 0 || isMmx(register) ? 8 : 0;
    }

    /** The width of a register or memory operand, else 0. */
    static int bytes(Instruction instruction, int operand) {
        int kind = instruction.getOpKind(operand);
        if (kind == OpKind.REGISTER) {
            int register = instruction.getOpRegister(operand);
            return isSegment(register) ? 2 : bytes(register);
        }
        return kind >= OpKind.MEMORY_SEG_SI ? MemorySize.getSize(instruction.getMemorySize()) : 0;
    }

    /** Where a segment register's selector lies, in bytes from {@link X86Words#SELECTORS}. */
    static int selectorOffset(int register) {
        return 2
                * (register == Register.ES
                        ? 3
                        : register < Register.FS ? register - Register.CS : register - Register.ES);
    }

    static boolean isImmediate(int kind) {
        return kind >= OpKind.IMMEDIATE8 && kind <= OpKind.IMMEDIATE32TO64;
    }

    static boolean writes(int access) {
        return access >= OpAccess.WRITE && access <= OpAccess.READ_COND_WRITE;
    }

    static boolean reads(int access) {
        return access == OpAccess.READ
                || access == OpAccess.COND_READ
                || access == OpAccess.READ_WRITE
                || access == OpAccess.READ_COND_WRITE;
    }
}
