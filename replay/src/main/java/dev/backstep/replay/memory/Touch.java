package dev.backstep.replay.memory;

import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Bulk;
import dev.backstep.replay.eval.Masks;
import org.jspecify.annotations.Nullable;

/**
 * An access that overlaps a watched window.
 *
 * @param position the first at which it has happened
 * @param window its index among those watched
 * @param thread 0 where no thread is known to have made it
 * @param mask for a short access, which of the eight bytes from the address take part
 * @param bulk the data of a long access, in place of the mask and value
 * @param event what made it, if it was no instruction
 */
public record Touch(
        long position,
        int window,
        Kind kind,
        int thread,
        int space,
        long address,
        int mask,
        long value,
        @Nullable Bulk bulk,
        @Nullable TimedEvent event) {
    /** What an access does. */
    public enum Kind {
        READ,
        WRITE,
        /** The final image shows the bytes. */
        IMAGE
    }

    public long length() {
        return bulk != null ? bulk.length() : Integer.SIZE - Integer.numberOfLeadingZeros(mask);
    }

    /** Which of the eight bytes from an address take part. */
    public int maskAt(long start) {
        long offset = start - address;
        if (bulk != null) {
            return Masks.first(bulk.length() - offset) & ~Masks.first(-offset);
        }
        return offset >= 8 || offset <= -8 ? 0 : (offset >= 0 ? mask >>> offset : mask << -offset) & Masks.ALL;
    }

    /** Those of them whose values the journal holds. */
    public int knownAt(long start) {
        return maskAt(start) & (bulk == null ? Masks.ALL : Masks.first(bulk.known() - (start - address)));
    }

    /** The values of those bytes, in memory order. */
    public long valueAt(long start) {
        long offset = start - address;
        long bytes = offset < 0
                ? (bulk != null ? bulk.word(0) : value) << (8 * -offset)
                : bulk != null ? bulk.word(offset) : value >>> (8 * offset);
        return bytes & Masks.bits(knownAt(start));
    }
}
