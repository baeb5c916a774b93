package dev.backstep.replay.index;

import static dev.backstep.replay.index.MaskTable.READ;
import static dev.backstep.replay.index.MaskTable.ROW;
import static dev.backstep.replay.index.MaskTable.WRITE;
import static dev.backstep.replay.index.Reach.LINE_SHIFT;
import static dev.backstep.replay.index.Reach.PAGE_SHIFT;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Collects a {@link Reach} of bounded size. When it must lose detail, the most crowded pages lose theirs first. */
final class ReachBuilder {
    private static final int MAX_SPANS = 64;
    private static final long MAX_PAGED_BYTES = 1 << 22;
    /** How far the tables may outgrow their limit before they are thinned. */
    private static final int SLACK = 8;

    private final int maxRows;
    private MaskTable lines = new MaskTable(10);
    private MaskTable pages = new MaskTable(4);
    private final TreeMap<Long, Long> spans = new TreeMap<>();

    ReachBuilder(int maxRows) {
        this.maxRows = maxRows;
    }

    void addLine(long line, long read, long written) {
        lines.add(line, READ, read);
        lines.add(line, WRITE, written);
        thinIfLarge();
    }

    void addRange(long first, long length, int column) {
        if (length <= 0) {
            return;
        }
        long last = Long.compareUnsigned(first + length - 1, first) < 0 ? -1 : first + length - 1;
        if (length > MAX_PAGED_BYTES) {
            spans.merge(first >>> PAGE_SHIFT, last >>> PAGE_SHIFT, Math::max);
        } else {
            long low = first >>> LINE_SHIFT;
            long high = last >>> LINE_SHIFT;
            lines.add(low, column, Reach.between(low, first, last));
            lines.add(high, column, Reach.between(high, first, last));
            for (long page = (low + 1) >>> 6; high - low > 1 && page <= (high - 1) >>> 6; page++) {
                pages.add(page, column, Reach.between(page, low + 1, high - 1));
            }
        }
        thinIfLarge();
    }

    void add(Reach other) {
        lines.addRows(other.lines());
        pages.addRows(other.pages());
        for (int at = 0; at < other.spans().length; at += 2) {
            spans.merge(other.spans()[at], other.spans()[at + 1], Math::max);
        }
        thinIfLarge();
    }

    Reach build() {
        long[] exact = lines.sorted();
        if (lines.size() > maxRows) {
            exact = demoteCrowdedPages(exact);
        }
        long[] coarse = pages.sorted();
        if (pages.size() > maxRows) {
            for (int at = 0; at < coarse.length; at += ROW) {
                spans.merge(coarse[at], coarse[at], Math::max);
            }
            coarse = new long[0];
        }
        return new Reach(exact, coarse, joinedSpans());
    }

    private void thinIfLarge() {
        if (lines.size() + pages.size() + spans.size() > SLACK * maxRows) {
            Reach thinned = build();
            lines = new MaskTable(10);
            pages = new MaskTable(4);
            spans.clear();
            add(thinned);
        }
    }

    private long[] demoteCrowdedPages(long[] rows) {
        int[] rowsByCrowd = new int[65];
        for (int at = 0; at < rows.length; ) {
            int crowd = crowd(rows, at);
            rowsByCrowd[crowd] += crowd;
            at += ROW * crowd;
        }
        int limit = 0;
        for (int kept = 0; limit < 64 && kept + rowsByCrowd[limit + 1] <= maxRows; ) {
            kept += rowsByCrowd[++limit];
        }
        int kept = 0;
        for (int at = 0; at < rows.length; ) {
            int crowd = crowd(rows, at);
            for (int end = at + ROW * crowd; at < end; at += ROW) {
                if (crowd <= limit) {
                    System.arraycopy(rows, at, rows, kept, ROW);
                    kept += ROW;
                } else {
                    pages.add(rows[at] >>> 6, READ, rows[at + READ] == 0 ? 0 : 1L << rows[at]);
                    pages.add(rows[at] >>> 6, WRITE, rows[at + WRITE] == 0 ? 0 : 1L << rows[at]);
                }
            }
        }
        return Arrays.copyOf(rows, kept);
    }

    /** How many rows from this one on lie in its page. */
    private static int crowd(long[] rows, int at) {
        int end = at;
        while (end < rows.length && rows[end] >>> 6 == rows[at] >>> 6) {
            end += ROW;
        }
        return (end - at) / ROW;
    }

    private long[] joinedSpans() {
        for (long gap = 1; ; gap *= 16) {
            List<Long> joined = new ArrayList<>();
            for (Map.Entry<Long, Long> span : spans.entrySet()) {
                int last = joined.size() - 1;
                if (last > 0 && span.getKey() - joined.get(last) <= gap) {
                    joined.set(last, Math.max(joined.get(last), span.getValue()));
                } else {
                    joined.add(span.getKey());
                    joined.add(span.getValue());
                }
            }
            if (joined.size() <= 2 * MAX_SPANS) {
                return joined.stream().mapToLong(Long::longValue).toArray();
            }
        }
    }
}
