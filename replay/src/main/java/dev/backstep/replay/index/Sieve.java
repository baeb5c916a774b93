package dev.backstep.replay.index;

import dev.backstep.journal.Journal;

/** Tells which segments a search can pass over, a group at a time where it can. Any number of threads may ask. */
public final class Sieve {
    /** Whether the footprint of the history from one position to another may hold what is sought. */
    public interface Test {
        boolean mayHold(Footprint footprint, long start, long end);
    }

    private static final byte MAY_HOLD = 1;
    private static final byte EMPTY = 2;

    private final Index index;
    private final Journal journal;
    private final Test test;
    /** What is known of each group. A lost entry is only worked out again. */
    private final byte[] verdicts;

    public Sieve(Index index, Journal journal, Test test) {
        this.index = index;
        this.journal = journal;
        this.test = test;
        verdicts = new byte[journal.segmentCount() / Index.GROUP + 1];
    }

    public boolean mayHold(int segment) {
        int group = segment / Index.GROUP;
        if (verdicts[group] == 0) {
            Footprint whole = index.group(group);
            long start = journal.summary(group * Index.GROUP).start();
            long end = journal.summary(index.lastOf(group)).end();
            verdicts[group] = whole == null || test.mayHold(whole, start, end) ? MAY_HOLD : EMPTY;
        }
        Journal.Summary summary = journal.summary(segment);
        return verdicts[group] != EMPTY && test.mayHold(index.segment(segment), summary.start(), summary.end());
    }
}
