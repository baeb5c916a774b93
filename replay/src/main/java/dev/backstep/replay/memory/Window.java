package dev.backstep.replay.memory;

import dev.backstep.journal.TimedEvent;

/** A range of a space's addresses, between two events. */
public record Window(int space, long address, long length, Moment from, Moment to) {
    /** Whether the instruction that leads to a position runs while the window is open. */
    public boolean isOpenFor(long position) {
        return from.position() < position && position <= to.position();
    }

    public boolean isOpenFor(TimedEvent timed) {
        return from.sequence() < timed.sequence() && to.isAfter(timed);
    }

    /** Whether it may be open at some time from one position to another. */
    public boolean meets(long start, long end) {
        return from.position() <= end && start <= to.position();
    }

    public boolean overlaps(long start, long bytes) {
        return overlap(address, length, start, bytes);
    }

    public static boolean overlap(long one, long oneLength, long other, long otherLength) {
        return oneLength != 0
                && otherLength != 0
                && (Long.compareUnsigned(other - one, oneLength) < 0
                        || Long.compareUnsigned(one - other, otherLength) < 0);
    }

    /** The part at which it overlaps a range, which it must. */
    Window within(long start, long bytes) {
        long skip = Long.compareUnsigned(start - address, length) < 0 ? start - address : 0;
        long first = address + skip;
        return new Window(space, first, Math.min(length - skip, bytes - (first - start)), from, to);
    }

    public Window during(Moment earliest, Moment latest) {
        return new Window(space, address, length, from.later(earliest), to.earlier(latest));
    }

    public boolean isEmpty() {
        return from.sequence() >= to.sequence();
    }
}
