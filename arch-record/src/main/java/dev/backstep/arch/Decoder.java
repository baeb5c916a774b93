package dev.backstep.arch;

import dev.backstep.arch.recipe.Recipe;

/**
 * Tells a stepper what the next instruction does. A recipe from here need not name every register that changes: the
 * stepper compares the registers afterwards, and captures whatever the recipe missed. It must name every store.
 */
public interface Decoder {
    /**
     * Decodes the instruction at {@code code[offset]}. Bytes past the array count as zeros.
     *
     * @param state where the instruction is about to run
     */
    Decoded decode(byte[] code, int offset, State state);

    /** What an instruction may depend on besides its bytes. A recipe that looked at it holds for that one run only. */
    interface State {
        /** For decoding with no program at hand: everything reads as zero. */
        State NONE = new State() {
            @Override
            public long word(int word) {
                return 0;
            }

            @Override
            public byte[] read(long address, int length) {
                return new byte[length];
            }
        };

        long word(int word);

        /** Zeros stand for what cannot be read. */
        byte[] read(long address, int length);
    }

    /** What a stepper must do about an instruction. */
    enum Handling {
        STEP,
        /** A single step may do less or more than this one instruction, so run to the next. */
        RUN_TO_NEXT,
        /** It runs, and then raises the very signal that ends a single step. */
        TRAP,
        /** It loads memory, and reserves it for a conditional store. */
        RESERVE,
        /** It stores if the reservation holds, which a single step may break, and leaves 0 in a register if so. */
        STORE_IF_RESERVED,
        /** It may change any register. */
        ANY_REGISTER,
        /** It may change any register, and memory too. */
        UNKNOWN_WRITES
    }

    /**
     * One instruction.
     *
     * @param operand for a direct jump, branch or call, the distance to its target; for a system call, its number, or
     *     -1 if a register has that; for a conditional store, the word of its status, or -1
     * @param mayChange floating-point and vector words that it may change though its recipe does not capture them
     */
    record Decoded(Recipe recipe, Handling handling, long operand, int[] mayChange) {}
}
