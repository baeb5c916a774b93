package dev.backstep.recorder.translate;

import java.util.List;

/**
 * The code that stands for one instruction, wherever it is placed. That of an indirect jump, indirect call or return
 * leaves the target in the scratch register, and that of a direct one is empty: the block adds the rest.
 *
 * <p>Whatever can fault comes before the first change to the program's state that {@code saves} cannot undo.
 *
 * @param logSites offsets of displacements that count from the instruction's part of the log record
 * @param addressSites offsets of 64-bit constants that count from the instruction's address
 * @param stores whether it may write to memory other than the stack
 */
record Template(byte[] code, int[] logSites, int[] addressSites, List<Save> saves, boolean stores) {

    /** From offset {@code after} on, the program's value of some register words lies in a slot. */
    record Save(int after, int word, int words, int slot) {}
}
