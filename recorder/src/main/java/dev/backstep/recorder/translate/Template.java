package dev.backstep.recorder.translate;

import java.util.List;

/**
 * The code that stands for one instruction, wherever it is placed. That of an indirect jump, indirect call or return
 * leaves the target in the scratch register, and that of a direct one is empty: the block adds the rest.
 *
 * <p>Whatever can fault comes before the first change to the program's state that {@code saves} cannot undo.
 *
 * @param logSites offsets of displacements that count from the instruction's part of the log record
 * @param addressSite the offset of a constant that takes the address of its rip-relative operand, or -1
 * @param stores whether it may write to memory other than the stack
 */
record Template(byte[] code, int[] logSites, int addressSite, List<Save> saves, boolean stores) {
    /** Stands for an instruction that is left to the stepper. */
    static final Template NONE = new Template(new byte[0], new int[0], -2, List.of(), false);

    boolean isNone() {
        return addressSite == NONE.addressSite;
    }

    /** From offset {@code after} on, the program's value of some register words lies in a slot. */
    record Save(int after, int word, int words, int slot) {}
}
