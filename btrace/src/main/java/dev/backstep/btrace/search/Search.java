package dev.backstep.btrace.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.btrace.search.Matcher.Match;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.journal.Journal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One move. It advances a segment at a time; within one, each matcher is asked in turn only as far as the nearest match
 * so far. The conditions that end a step come first, so a short step never searches a whole segment.
 */
final class Search {
    /** A matcher, and how far it has got. */
    private final class Cursor {
        final Matcher matcher;
        final int slot;
        /** Whether it stays in force after the filter has declined a match. */
        final boolean lasting;

        int segment = journal.segmentAt(target.position());
        long from = target.position();
        boolean spent;
        /** The segment in which a match was last found to be possible. */
        int promising = -1;

        @Nullable
        Match found;

        Cursor(Matcher matcher, boolean lasting) {
            this.matcher = matcher;
            this.lasting = lasting;
            this.slot = cursors.size();
        }

        /** Searches until there is a match, or none can lie at or before the limit. */
        void advance(long limit) {
            while (found == null && !spent && segment >= 0 && segment < journal.segmentCount()) {
                Journal.Summary summary = journal.summary(segment);
                if (isBeyond(forward ? summary.start() : summary.end(), limit)) {
                    return;
                }
                boolean possible = promising == segment || mayMatch(this);
                promising = possible ? segment : -1;
                if (possible && isBeyond(forward ? summary.end() : summary.start(), limit)) {
                    found = matcher.next(segment, from, limit);
                    from = limit;
                    return;
                }
                found = possible ? matcher.next(segment, from, forward ? Long.MAX_VALUE : Long.MIN_VALUE) : null;
                if (found == null) {
                    segment += forward ? 1 : -1;
                }
            }
        }
    }

    /** This near its start, a move looks for breakpoints only as far as it goes, and not through whole segments. */
    private static final int SHORT_MOVE_SEGMENTS = 1;

    private final HistoryTarget target;
    private final History history;
    private final Journal journal;
    private final Move move;
    private final boolean forward;
    private final int firstSegment;
    private final List<Cursor> cursors = new ArrayList<>();
    private final Map<Integer, boolean[]> prospects = new HashMap<>();
    private final ReadAhead<boolean[]> ahead;

    Search(HistoryTarget target, Move move) {
        this.target = target;
        this.move = move;
        history = target.recorded();
        journal = history.journal();
        forward = move.direction() == Direction.FORWARD;
        firstSegment = journal.segmentAt(target.position());
        List<StopCondition.Breakpoint> breakpoints = new ArrayList<>();
        List<StopCondition.Watch> watches = new ArrayList<>();
        List<StopCondition.Catch> catches = new ArrayList<>();
        for (StopCondition condition : move.conditions()) {
            if (condition instanceof StopCondition.Breakpoint breakpoint) {
                breakpoints.add(breakpoint);
            } else if (condition instanceof StopCondition.Watch watch) {
                watches.add(watch);
            } else if (condition instanceof StopCondition.Catch caught) {
                catches.add(caught);
            } else {
                cursors.add(new Cursor(matcherOf(condition), false));
            }
        }
        if (!breakpoints.isEmpty()) {
            cursors.add(new Cursor(new Breakpoints(target, breakpoints, forward), true));
        }
        for (StopCondition.Catch caught : catches) {
            boolean inSegments = EventCatcher.catches(caught.kind());
            cursors.add(new Cursor(
                    inSegments
                            ? new EventCatcher(history, caught, forward)
                            : new MilestoneCatcher(history, caught, forward),
                    true));
        }
        if (!watches.isEmpty()) {
            cursors.add(new Cursor(target.watches(watches, move.direction()), true));
        }
        ahead = new ReadAhead<>(journal.segmentCount(), move.direction(), this::prospectsOf);
    }

    StopEvent run() {
        try (ahead) {
            long edge = forward ? journal.end() : journal.start();
            long reached = target.position();
            int segment = -1;
            while (reached != edge) {
                if (target.isInterrupted()) {
                    target.standAt(reached);
                    return new StopEvent.Interrupted(reached, target.runningThread());
                }
                segment = enter(segment, forward ? reached : reached - 1);
                reached = forward
                        ? journal.summary(segment).end()
                        : journal.summary(segment).start();
                for (Cursor cursor : cursors) {
                    cursor.advance(reached);
                    if (cursor.found != null && isBeyond(reached, cursor.found.position())) {
                        reached = cursor.found.position();
                    }
                }
                target.reportProgress(reached);
                StopEvent.Met met = collect(reached);
                if (met != null) {
                    target.standAt(reached);
                    if (move.filter().test(met)) {
                        return met;
                    }
                }
            }
            target.standAt(edge);
            return new StopEvent.HistoryEnded(edge, target.runningThread(), move.direction());
        }
    }

    /** The segment of the instruction after a position. What is known of the segments behind it is dropped. */
    private int enter(int current, long position) {
        if (current >= 0
                && position >= journal.summary(current).start()
                && position < journal.summary(current).end()) {
            return current;
        }
        if (current >= 0) {
            prospects.keySet().removeIf(passed -> isBeyond(current, passed));
        }
        return journal.segmentAt(position);
    }

    private StopEvent.@Nullable Met collect(long position) {
        List<Hit> hits = List.of();
        for (Cursor cursor : cursors) {
            if (cursor.found != null && cursor.found.position() == position) {
                hits = hits.isEmpty()
                        ? cursor.found.hits()
                        : Stream.concat(hits.stream(), cursor.found.hits().stream())
                                .toList();
                cursor.found = null;
                cursor.from = position;
                cursor.spent = !cursor.lasting;
            }
        }
        return hits.isEmpty() ? null : new StopEvent.Met(position, hits.get(0).thread(), hits);
    }

    private boolean mayMatch(Cursor cursor) {
        int segment = cursor.segment;

        boolean[] known = prospects.get(segment);
        if (known == null) {
            known = ahead.get(segment);
            prospects.put(segment, known);
        }
        return known[cursor.slot];
    }

    private boolean[] prospectsOf(int segment) {
        boolean[] possible = new boolean[cursors.size()];
        boolean near = Math.abs(segment - firstSegment) <= SHORT_MOVE_SEGMENTS;
        for (Cursor cursor : cursors) {
            possible[cursor.slot] = (near && cursor.matcher instanceof Breakpoints) || cursor.matcher.mayMatch(segment);
        }
        return possible;
    }

    private boolean isBeyond(long position, long other) {
        return forward ? position > other : position < other;
    }

    private Matcher matcherOf(StopCondition condition) {
        if (condition instanceof StopCondition.Instructions count) {
            return new InstructionCounter(history, count, target.position(), forward);
        }
        if (condition instanceof StopCondition.LeavesRange range) {
            return new RangeLeaver(history, range, forward);
        }
        if (condition instanceof StopCondition.LeavesFrame frame) {
            return target.frameLeaver(frame, move.direction());
        }
        long goal = ((StopCondition.AtPosition) condition).position();
        return (segment, from, limit) -> isBeyond(goal, from) && goal >= journal.start() && goal <= journal.end()
                ? Match.of(goal, Hit.of(condition, history.runningThread(goal)))
                : null;
    }
}
