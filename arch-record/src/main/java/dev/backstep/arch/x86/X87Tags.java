package dev.backstep.arch.x86;

import dev.backstep.arch.Register;

/** The full x87 tag word, two bits for each physical register, from the abridged tags and the registers' contents. */
final class X87Tags implements Register.Formula {
    private static final int VALID = 0;
    private static final int ZERO = 1;
    private static final int SPECIAL = 2;
    private static final int EMPTY = 3;

    @Override
    public long of(long[] words) {
        long control = words[X86Words.X87_CONTROL];
        int top = (int) (control >>> 27 & 7);
        long tags = 0;
        for (int physical = 0; physical < 8; physical++) {
            int word = X86Words.ST0 + 2 * ((physical - top) & 7);
            boolean inUse = (control >>> (32 + physical) & 1) != 0;
            tags |= (long) (inUse ? tag(words[word], words[word + 1] & 0x7fff) : EMPTY) << (2 * physical);
        }
        return tags;
    }

    @Override
    public boolean hasInverse() {
        return true;
    }

    @Override
    public long stored(long tags) {
        long abridged = 0;
        for (int physical = 0; physical < 8; physical++) {
            abridged |= (tags >> (2 * physical) & 3) == EMPTY ? 0 : 1L << physical;
        }
        return abridged;
    }

    private static int tag(long significand, long exponent) {
        if (exponent == 0) {
            return significand == 0 ? ZERO : SPECIAL;
        }
        return exponent != 0x7fff && significand < 0 ? VALID : SPECIAL;
    }
}
