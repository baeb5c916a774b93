package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.LINES;

import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Journal;
import dev.backstep.replay.index.Footprint;
import dev.backstep.replay.index.Index;
import dev.backstep.replay.support.Cancellation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Extends one edge of some views of a segment, by going through the other segments until the wanted bytes are found.
 * Only segments that touch those bytes are evaluated, and then whatever else they tell about the page is kept too.
 */
final class EdgeSearch {
    /** Masks have a word for each line of the page. */
    private static final class Want {
        final PageView view;
        final Edge edge;
        final long[] missing;
        /** The bytes touched in segments that were not evaluated for this page. */
        final long[] passedOver = new long[LINES];

        @Nullable
        Edge found;

        Want(PageView view, Edge edge, long[] missing) {
            this.view = view;
            this.edge = edge;
            this.missing = missing;
        }
    }

    private final Journal journal;
    private final Index index;
    private final Traces traces;
    private final Cancellation cancellation;
    private final Direction heading;
    private final boolean backwards;
    private final List<Want> wants = new ArrayList<>();
    private final long[] touched = new long[LINES];

    EdgeSearch(Journal journal, Index index, Traces traces, Cancellation cancellation, Direction heading) {
        this.journal = journal;
        this.index = index;
        this.traces = traces;
        this.cancellation = cancellation;
        this.heading = heading;
        backwards = heading == Direction.BACKWARD;
    }

    void want(PageView view, long[] missing) {
        if (any(missing)) {
            wants.add(new Want(view, backwards ? view.before : view.after, missing));
        }
    }

    boolean isEmpty() {
        return wants.isEmpty();
    }

    /** Searches outwards from a segment, but gives up rather than index more than so many others. */
    void run(int from, long budget) {
        try (ReadAhead<Footprint> ahead = new ReadAhead<>(journal.segmentCount(), heading, index::segment)) {
            run(from, budget, ahead);
        }
    }

    private void run(int from, long budget, ReadAhead<Footprint> ahead) {
        int step = backwards ? -1 : 1;
        int group = -1;
        long left = budget;
        boolean building = false;
        for (int segment = from + step; segment >= 0 && segment < journal.segmentCount(); segment += step) {
            Journal.Summary summary = journal.summary(segment);
            endThoseBeyond(summary);
            if (wants.isEmpty()) {
                return;
            }
            cancellation.check();
            if (wants.stream().noneMatch(want -> concerns(want, summary.start()))) {
                continue;
            }
            if (segment / Index.GROUP != group) {
                group = segment / Index.GROUP;
                if (group != from / Index.GROUP && passesGroup(group)) {
                    segment = backwards ? group * Index.GROUP : index.lastOf(group);
                    continue;
                }
            }
            if (budget != Long.MAX_VALUE && !index.has(segment) && left-- <= 0) {
                return;
            }
            building |= !index.has(segment);
            visit(segment, summary, building ? ahead.get(segment) : index.segment(segment));
        }
        wants.forEach(this::end);
    }

    private void endThoseBeyond(Journal.Summary summary) {
        wants.removeIf(want -> {
            boolean beyond =
                    backwards ? summary.end() < want.view.page.earliest : summary.start() > want.view.page.latest;
            if (beyond) {
                end(want);
            }
            return beyond;
        });
    }

    private void end(Want want) {
        Page page = want.view.page;
        want.edge.end(backwards ? page.firstContents() : null, 2 * page.earliest, want.passedOver);
    }

    private boolean concerns(Want want, long start) {
        return !backwards || start <= want.view.page.settled;
    }

    private boolean passesGroup(int group) {
        Footprint whole = index.group(group);
        if (whole == null) {
            return false;
        }
        long start = journal.summary(group * Index.GROUP).start();
        long end = journal.summary(index.lastOf(group)).end();
        for (Want want : wants) {
            if (hits(want, whole, start, end)) {
                return false;
            }
        }
        for (Want want : wants) {
            if (concerns(want, start)) {
                want.view.page.addTouched(whole, start, end, want.passedOver);
            }
        }
        return true;
    }

    private void visit(int segment, Journal.Summary summary, Footprint footprint) {
        TouchScan scan = null;
        for (Want want : wants) {
            if (hits(want, footprint, summary.start(), summary.end())) {
                scan = scan != null ? scan : new TouchScan(journal, traces, traces.get(segment));
                want.found = want.edge.further();
                scan.add(want.view.page, want.found);
            } else {
                for (int line = 0; line < LINES; line++) {
                    want.passedOver[line] |= touched[line];
                }
            }
        }
        if (scan != null) {
            scan.run();
            wants.removeIf(EdgeSearch::absorb);
        }
    }

    /** Leaves the bytes that are touched in {@link #touched}. */
    private boolean hits(Want want, Footprint footprint, long start, long end) {
        Arrays.fill(touched, 0);
        if (concerns(want, start)) {
            want.view.page.addTouched(footprint, start, end, touched);
        }
        long common = 0;
        for (int line = 0; line < LINES; line++) {
            common |= touched[line] & want.missing[line];
        }
        return common != 0;
    }

    /** Takes in what a scan found, and says whether nothing is missing any more. */
    private static boolean absorb(Want want) {
        if (want.found != null) {
            want.edge.extend(want.found, want.passedOver);
            want.found = null;
            for (int word = 0; word < Page.WORDS; word++) {
                want.missing[word / 8] &= ~((long) Sighting.touched(want.edge.flags[word]) << (8 * (word % 8)));
            }
        }
        return !any(want.missing);
    }

    private static boolean any(long[] masks) {
        long all = 0;
        for (long mask : masks) {
            all |= mask;
        }
        return all != 0;
    }
}
