package dev.backstep.replay.memory;

import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.index.Index;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.support.BoundedCache;
import dev.backstep.replay.support.Cancellation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes pages and their views, and keeps those that were used last. */
final class Views {
    private static final long VIEW_BYTES = 32L << 20;
    private static final long PAGE_WINDOWS = 1 << 14;

    private record Key(int space, long address) {
        @Override
        public int hashCode() {
            return (int) (address >>> 12) * 31 + space;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key key && key.space == space && key.address == address;
        }
    }

    private final Journal journal;
    private final Layout layout;
    private final Index index;
    private final Traces traces;
    private final Cancellation cancellation;
    private final BoundedCache<Key, Page> pages = new BoundedCache<>(PAGE_WINDOWS, page -> 1 + page.windows.size());
    private final BoundedCache<Key, PageView> views = new BoundedCache<>(VIEW_BYTES, PageView::bytes);

    Views(Journal journal, Layout layout, Index index, Traces traces, Cancellation cancellation) {
        this.journal = journal;
        this.layout = layout;
        this.index = index;
        this.traces = traces;
        this.cancellation = cancellation;
    }

    /** @throws UnmappedException for the given address, if nothing is mapped there */
    Page page(int space, long address, long position) {
        Key key = new Key(space, address & -Page.BYTES);
        Page page = pages.get(key);
        if (page == null || position < page.lineage.validFrom || position > page.lineage.validTo) {
            Lineage lineage = Lineage.of(layout, space, key.address(), position);
            Event.Mapped mapping = lineage.mapping();
            if (mapping == null) {
                throw new UnmappedException(address);
            }
            page = new Page(journal, layout, lineage, mapping, this::firstWrite);
            pages.put(key, page);
        }
        return page;
    }

    /** A view that was kept, if it covers the position and some bytes of one page. */
    @Nullable
    PageView kept(int space, long address, int count, long position) {
        PageView view = views.get(new Key(space, address & -Page.BYTES));
        return view != null && view.covers(position) && view.holds(offset(address), count) ? view : null;
    }

    /** A view of as much of a position's segment as fits, which holds at least some bytes and is kept. */
    PageView around(int space, long address, int count, Page page, long position) {
        Key key = new Key(space, address & -Page.BYTES);
        PageView previous = views.get(key);
        // One that covers the position was too narrow.
        BitSet only =
                previous == null || previous.covers(position) ? null : previous.wordsOfNext(offset(address), count);
        int segment = journal.segmentAt(position);
        Journal.Summary summary = journal.summary(segment);
        long first = Math.max(Math.max(summary.start(), page.lineage.validFrom), page.unknownCallBefore(position));
        long last = Math.min(page.lineage.validTo, page.unknownCallAfter(position) - 1);
        last = Math.min(last, segment == journal.segmentCount() - 1 ? summary.end() : summary.end() - 1);
        while (true) {
            PageView view = new PageView(page, segment, Math.min(first, position), Math.max(last, position), only);
            fill(List.of(view));
            if (!view.overflowed()) {
                views.put(key, view);
                return view;
            }
            long radius = (last - first) / 16;
            first = Math.max(first, position - radius);
            last = Math.min(last, position + radius);
        }
    }

    void clear() {
        views.clear();
    }

    /** Views of one position alone, made in one pass and not kept. */
    List<PageView> at(List<Page> many, long position) {
        int segment = journal.segmentAt(position);
        List<PageView> made = new ArrayList<>();
        many.forEach(page -> made.add(new PageView(page, segment, position, position, null)));
        if (!made.isEmpty()) {
            fill(made);
        }
        return made;
    }

    private void fill(List<PageView> empty) {
        Trace trace = traces.get(empty.get(0).segment);
        List<TimedEvent> late = traces.lateWrites(trace);
        TouchScan scan = new TouchScan(journal, traces, trace);
        for (PageView view : empty) {
            scan.add(view.page, view);
            view.addLateWrites(late);
        }
        scan.run();
    }

    private static int offset(long address) {
        return (int) address & (Page.BYTES - 1);
    }

    private Moment firstWrite(List<Window> windows) {
        long from = windows.stream().mapToLong(w -> w.from().position()).min().orElse(0);
        long to = windows.stream().mapToLong(w -> w.to().position()).max().orElse(0);
        Watched watched = new Watched(
                journal,
                windows.stream()
                        .map(window -> new Watched.Part(window, 0, 0, false, true, false))
                        .toList());
        Sieve sieve = new Sieve(index, journal, watched::mayBeIn);
        Touches touches = new Touches(journal, traces, watched, change -> false);
        int first = journal.segmentAt(Math.max(journal.start(), from - 1));
        for (int segment = first;
                segment < journal.segmentCount() && journal.summary(segment).start() <= to;
                segment++) {
            cancellation.check();
            List<Touch> found = sieve.mayHold(segment) ? touches.next(segment, -1, Direction.FORWARD) : List.of();
            while (!found.isEmpty()) {
                long position = found.get(0).position();
                for (Touch touch : found) {
                    if (touch.kind() == Touch.Kind.WRITE) {
                        return touch.event() != null
                                ? Moment.of(touch.event())
                                : new Moment(position - 1, Long.MAX_VALUE);
                    }
                }
                found = touches.next(segment, position, Direction.FORWARD);
            }
        }
        return Moment.NEVER;
    }
}
