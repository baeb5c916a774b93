package dev.backstep.replay.memory;

/**
 * The ticks between which nothing writes a page unseen, around the position being read.
 *
 * @param after the last tick at which something may have
 * @param before the next one
 */
record Horizon(long after, long before) {
    static Horizon around(Page page, long position) {
        if (page.isVolatileAt(position)) {
            return new Horizon(Long.MAX_VALUE, Long.MIN_VALUE);
        }
        long last = page.unknownCallBefore(position);
        return new Horizon(last < 0 ? Long.MIN_VALUE : 2 * last + 1, 2 * page.unknownCallAfter(position) + 1);
    }

    /** Whether anything may have written unseen so far. */
    boolean isSuspect() {
        return after != Long.MIN_VALUE;
    }

    /** The {@link Sighting} that a touch gives of later positions. */
    int fromEarlier(long tick, int kind, int mask) {
        return kind == TouchSink.BARRIER ? 0 : Sighting.of(mask, kind != TouchSink.FORGET, tick > after);
    }

    /** The {@link Sighting} that a touch gives of earlier positions. */
    int fromLater(long tick, int kind, int mask) {
        return Sighting.of(mask, kind == TouchSink.LOAD, tick < before);
    }
}
