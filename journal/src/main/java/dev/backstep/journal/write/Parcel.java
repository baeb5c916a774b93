package dev.backstep.journal.write;

import dev.backstep.journal.Journal.Summary;
import java.util.List;
import java.util.Map;

/** A unit of history that is written or dropped whole. */
sealed interface Parcel {
    /** The position after it. */
    long end();

    List<Entry> entries();

    /**
     * A segment and its log.
     *
     * @param notes the cycle notes at its start
     */
    record Sealed(Summary summary, long firstEvent, byte[] notes, ThreadChanges threads, List<Entry> entries)
            implements Parcel {
        @Override
        public long end() {
            return summary.end();
        }
    }

    /** Part of a space's last contents. */
    record Image(long end, List<Entry> entries) implements Parcel {}

    /** What a segment does to the set of live threads and their registers. */
    record ThreadChanges(Map<Integer, long[]> registers, List<Integer> ended) {
        void applyTo(Map<Integer, long[]> live) {
            live.putAll(registers);
            for (Integer thread : ended) {
                live.remove(thread);
            }
        }
    }
}
