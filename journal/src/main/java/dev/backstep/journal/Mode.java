package dev.backstep.journal;

/** What a journal holds for each instruction. */
public enum Mode {
    /** Register and memory deltas. */
    FULL,
    /** Control flow alone. */
    BTRACE
}
