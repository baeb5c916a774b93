package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Journal.Summary;

/** A segment's summary, which starts the segment and is repeated in the directory. */
public final class SummaryCodec {
    private SummaryCodec() {}

    public static void encode(Summary summary, ByteSink out) {
        out.number(summary.end() - summary.start()).number(summary.eventCount());
        out.number(summary.start() - summary.earliestSince())
                .flag(summary.hasSignals())
                .number(summary.threads().length);
        for (int thread : summary.threads()) {
            out.number(thread);
        }
    }

    public static Summary decode(long start, ByteSource in) {
        long end = start + in.upTo(Layout.MAX_POSITION - start);
        int events = in.index();
        long earliestSince = start - in.upTo(start);
        boolean hasSignals = in.flag();
        int[] threads = new int[(int) in.upTo(Layout.MAX_SEGMENT_CHUNKS)];
        for (int i = 0; i < threads.length; i++) {
            threads[i] = in.index();
        }
        return new Summary(start, end, threads, events, earliestSince, hasSignals);
    }
}
