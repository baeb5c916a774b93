package dev.backstep.btrace.search;

import dev.backstep.engine.target.Hit;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds where some conditions of one move are met, a segment at a time, in order of travel. A position at the edge of a
 * segment belongs to each segment that touches it.
 */
public interface Matcher {
    /** The conditions that hold at a position. */
    record Match(long position, List<Hit> hits) {
        public static Match of(long position, Hit hit) {
            return new Match(position, List.of(hit));
        }
    }

    /**
     * False if {@link #next} would find nothing in a segment. In a long move it is called ahead of the search, on
     * several threads at once, so this is the place for slow work that does not depend on the segments before.
     */
    default boolean mayMatch(int segment) {
        return true;
    }

    /**
     * The nearest match strictly beyond {@code from} that this segment causes, or null. It may lie outside the segment
     * if none is nearer. Calls never go back: each starts where the last one matched or reached its limit, or goes on to
     * the next segment, with a {@code from} that then lies at or before that segment's edge.
     *
     * @param limit the last position of interest, inside the segment; or the end of the long range in the direction of
     *     travel. A match beyond it is allowed.
     */
    @Nullable
    Match next(int segment, long from, long limit);
}
