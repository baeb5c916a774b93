package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import java.util.Arrays;

/** A register file as its differences from another. */
public final class RegisterCodec {
    private RegisterCodec() {}

    /** Words that the base lacks count as zero. */
    public static void encode(long[] base, long[] words, ByteSink out) {
        int count = words.length;
        if (count > Layout.MAX_REGISTER_WORDS) {
            throw new IllegalArgumentException("a register file of " + count + " words");
        }
        long[] old = base.length == count ? base : Arrays.copyOf(base, count);
        out.number(count);
        int at = 0;
        for (int same; (same = Arrays.mismatch(old, at, count, words, at, count)) >= 0; at++) {
            at += same;
            out.number(same + 1L).signed(words[at] - old[at]);
        }
        out.number(0);
    }

    /** Always a new array. */
    public static long[] decode(long[] base, ByteSource in) {
        long[] words = Arrays.copyOf(base, (int) in.upTo(Layout.MAX_REGISTER_WORDS));
        int at = 0;
        for (int step; (step = (int) in.upTo(words.length - at)) != 0; ) {
            at += step;
            words[at - 1] += in.signed();
        }
        return words;
    }
}
