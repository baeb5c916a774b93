package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Formulas;

/** Byte masks of one word: bit i stands for byte i. */
public final class Masks {
    public static final int ALL = 0xff;

    private static final long[] BITS = new long[ALL + 1];

    static {
        for (int mask = 0; mask <= ALL; mask++) {
            BITS[mask] = Formulas.bitsOf(mask);
        }
    }

    private Masks() {}

    /** The bits of a word that the low eight bits of a mask select. */
    public static long bits(long mask) {
        return BITS[(int) mask & ALL];
    }

    /** The mask of the first bytes of a word; any count outside 0 to 8 is clamped. */
    public static int first(long count) {
        return count >= Long.BYTES ? ALL : count <= 0 ? 0 : (1 << count) - 1;
    }

    /** The mask of the bytes in which two words differ. */
    public static int differing(long one, long other) {
        long difference = one ^ other;
        long low = 0x7f7f7f7f7f7f7f7fL;
        long tops = (((difference & low) + low) | difference) & ~low;
        return (int) (((tops >>> 7) * 0x0102040810204080L) >>> 56);
    }
}
