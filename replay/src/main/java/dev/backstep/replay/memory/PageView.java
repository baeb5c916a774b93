package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.WORDS;

import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Masks;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A page at every position of a stretch within one segment. Touches inside the stretch are kept word by word; all that
 * lies outside is folded into two edges, which are extended only as far as reads need.
 *
 * <p>A condition reads the same few words at position after position. The view that follows one used in that way is
 * narrow: it holds those words alone.
 */
final class PageView implements TouchSink {
    /** A view with more touches than this is made again for a shorter stretch. */
    private static final int MAX_TOUCHES = 1 << 19;

    private static final int TOUCH_BYTES = 48;

    /** A view is followed by a narrow one after this many looks, if they were at no more than this many words. */
    private static final int MIN_LOOKS_TO_NARROW = 256;

    private static final int MAX_NARROW_WORDS = 32;

    /** A blocked call's write, which happens at some time between two positions. */
    private record LateWrite(long since, long until, long offset, byte[] bytes) {}

    final Page page;
    final int segment;
    final long first;
    final long last;
    final Horizon horizon;
    final Edge before;
    final Edge after;

    private final @Nullable WordHistory[] words = new WordHistory[WORDS];
    private final List<LateWrite> lateWrites = new ArrayList<>();
    private final @Nullable BitSet only;
    private final BitSet lookedAt = new BitSet(WORDS);
    private long looks;
    private int touches;

    /** @param only the words of a narrow view, or null for the whole page */
    PageView(Page page, int segment, long first, long last, @Nullable BitSet only) {
        this.only = only;
        this.page = page;
        this.segment = segment;
        this.first = first;
        this.last = last;
        horizon = Horizon.around(page, first);
        before = new Edge(Direction.BACKWARD, horizon);
        after = new Edge(Direction.FORWARD, horizon);
    }

    boolean covers(long position) {
        return first <= position && position <= last;
    }

    /** Whether it may be asked about some bytes of the page. */
    boolean holds(int from, int count) {
        return only == null || Long.BYTES * only.nextClearBit(from / Long.BYTES) >= from + count;
    }

    /** The words to which the page's next view may keep, given the bytes that it is first asked about; null for all. */
    @Nullable
    BitSet wordsOfNext(int from, int count) {
        BitSet next = (BitSet) lookedAt.clone();
        next.set(from / Long.BYTES, (from + count - 1) / Long.BYTES + 1);
        return looks >= MIN_LOOKS_TO_NARROW && next.cardinality() <= MAX_NARROW_WORDS ? next : null;
    }

    boolean overflowed() {
        return touches > MAX_TOUCHES && first < last;
    }

    long bytes() {
        return 20_000 + (long) TOUCH_BYTES * touches;
    }

    @Override
    public void touch(int word, long tick, int kind, int mask, long value) {
        if (only != null && !only.get(word)) {
            return;
        }
        if (tick >> 1 < first) {
            before.touch(word, tick, kind, mask, value);
        } else if (tick >> 1 > last) {
            after.touch(word, tick, kind, mask, value);
        } else if (!overflowed()) {
            touches++;
            WordHistory history = words[word];
            if (history == null) {
                history = new WordHistory();
                words[word] = history;
            }
            history.add(tick, kind, mask, value);
        }
    }

    void addLateWrites(List<TimedEvent> events) {
        for (TimedEvent timed : events) {
            Event.MemoryWritten written = (Event.MemoryWritten) timed.event();
            for (Window window : page.windows) {
                if (window.space() == written.space()
                        && window.isOpenFor(timed)
                        && window.overlaps(written.address(), written.bytes().length)
                        && written.since() < last
                        && timed.position() > first) {
                    long offset = written.address() - window.address();
                    lateWrites.add(new LateWrite(written.since(), timed.position(), offset, written.bytes()));
                }
            }
        }
    }

    /** Gathers what is known so far about a word at a position. */
    void look(int word, long position, Evidence into) {
        lookedAt.set(word);
        looks++;
        into.earlier = before.flags[word];
        into.earlierValue = before.values[word];
        into.later = after.flags[word];
        into.laterValue = after.values[word];
        into.suspect = horizon.isSuspect();
        into.fresh = 0;
        WordHistory history = words[word];
        if (history != null) {
            int behind = history.countUpTo(position, horizon);
            int earlier = history.earlierFlags[behind];
            int later = history.laterFlags[behind];
            into.earlierValue = Sighting.over(earlier, history.earlierValues[behind], into.earlierValue);
            into.earlier = Sighting.over(earlier, into.earlier);
            into.laterValue = Sighting.over(later, history.laterValues[behind], into.laterValue);
            into.later = Sighting.over(later, into.later);
            into.fresh = history.touchedAt(position, behind);
        }
        into.awaited = 0;
        into.unchangedByCall = Masks.ALL;
        for (int i = 0; i < lateWrites.size(); i++) {
            LateWrite write = lateWrites.get(i);
            if (write.since() < position && position < write.until()) {
                await(write, word, into);
            }
        }
    }

    private static void await(LateWrite write, int word, Evidence into) {
        for (int i = 0; i < Long.BYTES; i++) {
            long at = (long) Long.BYTES * word + i - write.offset();
            if (at >= 0 && at < write.bytes().length) {
                into.awaited |= 1 << i;
                if (write.bytes()[(int) at] != (byte) (into.earlierValue >>> (8 * i))) {
                    into.unchangedByCall &= ~(1 << i);
                }
            }
        }
    }
}
