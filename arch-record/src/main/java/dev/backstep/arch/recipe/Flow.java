package dev.backstep.arch.recipe;

/** How an instruction hands on control. The ordinals are stored in journals: only append. */
public enum Flow {
    /** Goes on to the next instruction, or stays on itself while a repeated instruction is unfinished. */
    NEXT,
    BRANCH,
    JUMP,
    INDIRECT_JUMP,
    CALL,
    INDIRECT_CALL,
    RETURN,
    SYSCALL;

    public boolean isCall() {
        return this == CALL || this == INDIRECT_CALL;
    }
}
