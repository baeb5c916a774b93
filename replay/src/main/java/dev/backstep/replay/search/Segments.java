package dev.backstep.replay.search;

import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Journal;
import java.util.function.IntPredicate;
import java.util.function.LongConsumer;

/** Searches through segments on the caller's own thread, for queries, which do not move the target. */
public final class Segments {
    private Segments() {}

    /**
     * Visits in turn the segments from a position's own on that may matter, until a visit returns false. The test runs
     * ahead, on every core.
     *
     * @param progress hears of each segment's start, and may throw to end the search
     */
    public static void visit(
            Journal journal,
            long from,
            Direction heading,
            IntPredicate mayMatter,
            LongConsumer progress,
            IntPredicate visit) {
        int step = heading == Direction.FORWARD ? 1 : -1;
        try (ReadAhead<Boolean> ahead = new ReadAhead<>(journal.segmentCount(), heading, mayMatter::test)) {
            for (int segment = journal.segmentAt(from);
                    segment >= 0 && segment < journal.segmentCount();
                    segment += step) {
                progress.accept(journal.summary(segment).start());
                if (ahead.get(segment) && !visit.test(segment)) {
                    return;
                }
            }
        }
    }

    /** The position of a matcher's first match beyond one position and not beyond another, or -1. */
    public static long firstMatch(
            Journal journal, Matcher matcher, long from, long limit, Direction heading, LongConsumer progress) {
        boolean forwards = heading == Direction.FORWARD;
        long[] found = {-1};
        visit(journal, from, heading, matcher::mayMatch, progress, segment -> {
            Matcher.Match match = matcher.next(segment, from, limit);
            found[0] = match == null ? -1 : match.position();
            Journal.Summary summary = journal.summary(segment);
            return match == null && (forwards ? summary.end() < limit : summary.start() > limit);
        });
        return found[0];
    }
}
