package dev.backstep.btrace.timeline;

import dev.backstep.journal.Event;

/**
 * A mapping as the journal knows it, up to but not including {@code end}. See {@link Event.Mapped}.
 *
 * @param everWritable whether it has been writable at any time so far
 */
public record Region(
        long start,
        long end,
        int protection,
        boolean shared,
        int object,
        long offset,
        String name,
        boolean everWritable) {

    public boolean isExecutable() {
        return (protection & Event.Mapped.EXECUTE) != 0;
    }

    public boolean contains(long address) {
        return Long.compareUnsigned(address - start, end - start) < 0;
    }

    /** Where an address lies in its object. */
    public long offsetOf(long address) {
        return offset + (address - start);
    }

    Region part(long from, long to) {
        long at = object == Event.Mapped.ANONYMOUS ? 0 : offsetOf(from);
        return new Region(from, to, protection, shared, object, at, name, everWritable);
    }

    Region movedBy(long distance) {
        return new Region(start + distance, end + distance, protection, shared, object, offset, name, everWritable);
    }

    Region protectedAs(int bits) {
        return new Region(
                start, end, bits, shared, object, offset, name, everWritable || (bits & Event.Mapped.WRITE) != 0);
    }

    boolean runsOnAs(Region next) {
        return end == next.start && part(next.start, next.end).equals(next);
    }
}
