package dev.backstep.recorder.kernel;

import org.jspecify.annotations.Nullable;

/**
 * The model's own record of a mapping, up to but not including {@code end}.
 *
 * @param object null for private anonymous memory
 * @param traits the bits {@link #SHARED} and following
 */
record Mapping(
        long start,
        long end,
        int protection,
        int traits,
        @Nullable BackingObject object,
        long offset,
        String name) {
    static final int WRITE = 2;

    static final int SHARED = 1;
    static final int WAS_WRITABLE = 2;
    static final int NOT_FORKED = 4;
    static final int WIPED_ON_FORK = 8;

    Mapping {
        traits |= (protection & WRITE) != 0 ? WAS_WRITABLE : 0;
        offset = object == null ? 0 : offset;
    }

    static Mapping anonymous(long start, long end, int protection, String name) {
        return new Mapping(start, end, protection, 0, null, 0, name);
    }

    boolean has(int trait) {
        return (traits & trait) != 0;
    }

    long length() {
        return end - start;
    }

    long offsetOf(long address) {
        return offset + address - start;
    }

    /** The same mapping over other addresses, which may reach past its own. */
    Mapping over(long from, long to) {
        return new Mapping(from, to, protection, traits, object, offsetOf(from), name);
    }

    Mapping movedBy(long distance) {
        return new Mapping(start + distance, end + distance, protection, traits, object, offset, name);
    }

    Mapping with(int newProtection, int newTraits) {
        return new Mapping(start, end, newProtection, newTraits, object, offset, name);
    }

    /** Whether two pieces of anonymous memory can be kept as one. */
    boolean joins(Mapping next) {
        return end == next.start
                && object == null
                && next.object == null
                && protection == next.protection
                && traits == next.traits
                && name.equals(next.name);
    }

    boolean everWritable() {
        return has(WAS_WRITABLE) || (object != null && object.sharedWritable);
    }

    Region region() {
        return new Region(
                start,
                end,
                protection,
                has(SHARED),
                object == null ? 0 : object.number,
                offset,
                name,
                everWritable(),
                // Another process may write to a shared file at any time, so no load from one is certain.
                object == null || object.external || has(SHARED) ? null : object.content);
    }
}
