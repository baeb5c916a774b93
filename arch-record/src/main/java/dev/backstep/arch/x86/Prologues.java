package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;

/** Finds where an x86 function has set up its frame pointer. */
final class Prologues {
    private static final int MAX_INSTRUCTIONS = 8;

    private Prologues() {}

    /** As GDB has it: an optional endbr, an optional stack realignment, then the push and set of the frame pointer. */
    static int length(int bitness, byte[] code) {
        int offset = 0;
        int afterPush = 0;
        for (int i = 0; i < MAX_INSTRUCTIONS && offset < code.length; i++) {
            Instruction instruction = X86Decoder.instructionAt(bitness, code, offset, offset);
            offset += instruction.getLength();
            int mnemonic = instruction.getMnemonic();
            int first = general(instruction, 0);
            if (afterPush > 0) {
                boolean sets = mnemonic == Mnemonic.MOV && first == X86Words.RBP;
                return sets && general(instruction, 1) == X86Words.RSP ? offset : afterPush;
            }
            boolean realigns = mnemonic == Mnemonic.PUSH
                    || (mnemonic == Mnemonic.AND && first == X86Words.RSP)
                    || (mnemonic == Mnemonic.LEA
                            && X86Operands.generalWord(instruction.getMemoryBase()) == X86Words.RSP);
            if (mnemonic == Mnemonic.PUSH && first == X86Words.RBP) {
                afterPush = offset;
            } else if (!realigns && mnemonic != Mnemonic.ENDBR64 && mnemonic != Mnemonic.ENDBR32) {
                break;
            }
        }
        return afterPush;
    }

    /** The word of an operand that is a general register, else -1. */
    private static int general(Instruction instruction, int operand) {
        boolean register = operand < instruction.getOpCount() && instruction.getOpKind(operand) == OpKind.REGISTER;
        return register ? X86Operands.generalWord(instruction.getOpRegister(operand)) : -1;
    }
}
