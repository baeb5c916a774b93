package dev.backstep.engine.target;

import java.util.BitSet;

/** One thread's register file, laid out as its architecture says. Words set in {@code missing} are unavailable. */
public record Registers(long[] words, BitSet missing) {
    public static Registers known(long[] words) {
        return new Registers(words, new BitSet());
    }
}
