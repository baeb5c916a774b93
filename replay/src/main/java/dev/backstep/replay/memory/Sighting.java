package dev.backstep.replay.memory;

import dev.backstep.replay.eval.Masks;

/**
 * What the nearest accesses on one side of a position say about a word. Its three byte masks are packed in an int, with
 * the value beside it in a long.
 */
final class Sighting {
    /** Multiplies a byte mask into the place of the bytes that were accessed. */
    private static final int TOUCHED = 1;
    /** The bytes whose value that access tells. */
    private static final int KNOWN = 1 << 8;
    /** The bytes that nothing can have written unseen between that access and the position. */
    private static final int CLEAN = 1 << 16;

    private Sighting() {}

    static int of(int mask, boolean known, boolean clean) {
        return mask * (TOUCHED | (known ? KNOWN : 0) | (clean ? CLEAN : 0));
    }

    static int touched(int flags) {
        return flags & Masks.ALL;
    }

    static int known(int flags) {
        return flags >>> 8 & Masks.ALL;
    }

    static int clean(int flags) {
        return flags >>> 16 & Masks.ALL;
    }

    static int only(int flags, int mask) {
        return flags & of(mask, true, true);
    }

    /** The flags of a nearer sighting, and where it has none those of a further one. */
    static int over(int nearer, int further) {
        return nearer | only(further, ~nearer & Masks.ALL);
    }

    /** The value that goes with {@link #over}. */
    static long over(int nearer, long nearerValue, long furtherValue) {
        long bits = Masks.bits(nearer);
        return (nearerValue & bits) | (furtherValue & ~bits);
    }
}
