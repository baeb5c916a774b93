package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Sighting.clean;
import static dev.backstep.replay.memory.Sighting.known;
import static dev.backstep.replay.memory.Sighting.touched;

import dev.backstep.replay.eval.Masks;

/**
 * What the journal says about one word at one position, and the rules that turn it into a value. The latest earlier
 * access gives the value, unless the next one is a load that disagrees. Where there is none, the next load gives it if
 * nothing can have written in between. Results are byte masks. The object is filled again for each word.
 */
final class Evidence {
    /** The {@link Sighting}s on either side. */
    int earlier;

    long earlierValue;
    int later;
    long laterValue;
    /** Whether anything may have written the page unseen by now. */
    boolean suspect;
    /** The bytes accessed at this very position. */
    int fresh;
    /** The bytes that a blocked call may write at any moment, and those of them that it will leave as they are. */
    int awaited;

    int unchangedByCall;

    /** The bytes that cannot be judged without an earlier access. */
    int needEarlier() {
        return ~touched(earlier) & ~(suspect ? 0 : foretold()) & Masks.ALL;
    }

    /** The bytes that cannot be judged without a later access, given the earlier one. */
    int needLater() {
        int certain = known(earlier) & ((clean(earlier) & ~(awaited & ~unchangedByCall)) | fresh);
        return touched(earlier) & ~touched(later) & ~certain;
    }

    /** The bytes that a later load could settle, in place of an earlier access. */
    int couldUseLater() {
        return suspect ? 0 : needEarlier() & ~touched(later) & ~awaited;
    }

    int available() {
        int differing = Masks.differing(earlierValue, laterValue);
        int confirmed = known(later) & ~differing;
        // An unknown call that is still to come explains a difference, and leaves the present alone.
        int contradicted = known(later) & differing & (~clean(earlier) | clean(later));
        int doubtful = contradicted | (awaited & ~unchangedByCall & ~confirmed);
        return (known(earlier) & (~doubtful | fresh)) | (~known(earlier) & foretold());
    }

    long value() {
        return Sighting.over(known(earlier), earlierValue, laterValue) & Masks.bits(available());
    }

    /** The bytes that are known to have held something else than a value that is about to be seen. */
    int changedUnseen(long seen) {
        return known(earlier) & ~awaited & Masks.differing(earlierValue, seen);
    }

    private int foretold() {
        return known(later) & clean(later) & ~awaited;
    }
}
