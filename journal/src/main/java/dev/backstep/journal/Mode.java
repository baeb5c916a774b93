package dev.backstep.journal;

/** What a journal holds for each instruction. The ordinals are stored in journals: only append. */
public enum Mode {
    /** Register and memory deltas. */
    FULL,
    /** Control flow alone. */
    BTRACE
}
