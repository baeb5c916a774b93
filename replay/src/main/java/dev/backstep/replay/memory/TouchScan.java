package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.BYTES;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Bulk;
import dev.backstep.replay.eval.Masks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.agrona.collections.Long2ObjectHashMap;

/** One pass over a segment, which tells any number of pages of their accesses by instructions and events, in order. */
final class TouchScan {
    private record Tap(Window window, TouchSink sink) {}

    /** An event's access, which starts {@code offset} bytes from the start of a page. */
    private record Pending(long tick, long sequence, TouchSink sink, long offset, Bulk data, int kind) {}

    private final Journal journal;
    private final Traces traces;
    private final Trace trace;
    private final Long2ObjectHashMap<List<Tap>> byAddress = new Long2ObjectHashMap<>();
    private final List<Tap> taps = new ArrayList<>();
    private final List<Pending> pending = new ArrayList<>();
    private long latestPage = -1;
    private List<Tap> latestTaps = List.of();
    private int delivered;
    private long lowest = -1;
    private long highest;

    TouchScan(Journal journal, Traces traces, Trace trace) {
        this.journal = journal;
        this.traces = traces;
        this.trace = trace;
    }

    void add(Page page, TouchSink sink) {
        TouchSink ofObject = page.maybeCopied ? doubting(sink) : sink;
        for (int i = 0; i < page.windows.size(); i++) {
            Window window = page.windows.get(i);
            if (window.meets(trace.start(), trace.end())) {
                Tap tap = new Tap(window, i < page.ownWindows ? sink : ofObject);
                taps.add(tap);
                byAddress
                        .computeIfAbsent(window.address(), unused -> new ArrayList<>())
                        .add(tap);
                lowest = Long.compareUnsigned(window.address(), lowest) < 0 ? window.address() : lowest;
                highest = Long.compareUnsigned(window.address(), highest) > 0 ? window.address() : highest;
            }
        }
        for (TimedEvent timed : page.objectWrites) {
            if (holds(timed.position()) && timed.event() instanceof Event.ObjectWritten written) {
                long offset = written.offset() - page.lineage.offset;
                addPending(
                        Moment.of(timed).tick(), timed.sequence(), ofObject, offset, written.bytes(), TouchSink.WRITE);
            }
        }
        for (Window window : page.finals) {
            long position = journal.finalImagePosition(window.space());
            byte[] image = holds(position) ? journal.finalPage(window.space(), window.address()) : null;
            if (image != null) {
                addPending(2 * position + 1, Long.MAX_VALUE, sink, 0, image, TouchSink.LOAD);
            }
        }
    }

    /** For accesses that may or may not reach the page. */
    private static TouchSink doubting(TouchSink sink) {
        return (word, tick, kind, mask, value) -> {
            if (kind != TouchSink.LOAD) {
                sink.touch(word, tick, kind == TouchSink.WRITE ? TouchSink.FORGET : kind, mask, 0);
            }
        };
    }

    /** Whether this is the segment that a position's state is read from. */
    private boolean holds(long position) {
        return position >= trace.start() && position <= trace.end() && journal.segmentAt(position) == trace.index();
    }

    void run() {
        // One long write can reach a page through two mappings, and then the higher address is written last.
        taps.sort(Comparator.comparing(tap -> tap.window().address(), Long::compareUnsigned));
        for (TimedEvent timed : trace.events()) {
            addKernelWrite(timed, Moment.of(timed).tick(), TouchSink.WRITE);
        }
        for (TimedEvent timed : traces.lateWrites(trace)) {
            long since = ((Event.MemoryWritten) timed.event()).since();
            addKernelWrite(timed, 2 * Math.max(since + 1, trace.start()), TouchSink.BARRIER);
        }
        pending.sort(Comparator.comparingLong(Pending::tick).thenComparingLong(Pending::sequence));
        if (!taps.isEmpty()) {
            traces.scan(trace, this::scan);
        }
        deliverUpTo(Long.MAX_VALUE);
    }

    private void addKernelWrite(TimedEvent timed, long tick, int kind) {
        if (timed.event() instanceof Event.MemoryWritten written) {
            for (Tap tap : near(written.address(), written.bytes().length)) {
                Window window = tap.window();
                if (window.space() == written.space() && window.isOpenFor(timed)) {
                    long offset = written.address() - window.address();
                    addPending(tick, timed.sequence(), tap.sink(), offset, written.bytes(), kind);
                }
            }
        }
    }

    private void addPending(long tick, long sequence, TouchSink sink, long offset, byte[] bytes, int kind) {
        if (offset < BYTES && offset > -bytes.length) {
            int from = (int) Math.max(0, -offset);
            int to = (int) Math.min(bytes.length, BYTES - offset);
            Bulk part = Bulk.of(Arrays.copyOfRange(bytes, from, to));
            pending.add(new Pending(tick, sequence, sink, offset + from, part, kind));
        }
    }

    /** The taps that may overlap a range. */
    private List<Tap> near(long address, long length) {
        boolean onePage = (address & (BYTES - 1)) + length <= BYTES;
        return onePage ? byAddress.getOrDefault(address & -BYTES, List.of()) : taps;
    }

    private void scan(Accesses batch, int space) {
        int count = batch.count();
        long span = highest - lowest + BYTES;
        for (int i = batch.nextNear(0, lowest, span); i < count; i = batch.nextNear(i + 1, lowest, span)) {
            long address = batch.address(i);
            long position = batch.position(i);
            int kind = batch.isWrite(i) ? TouchSink.WRITE : TouchSink.LOAD;
            if (batch.isBulk(i)) {
                Bulk data = batch.bulk(i);
                for (Tap tap : near(address, data.length())) {
                    if (isOpen(tap, space, position) && tap.window().overlaps(address, data.length())) {
                        deliverUpTo(2 * position);
                        deliver(tap.sink(), 2 * position, address - tap.window().address(), data, kind);
                    }
                }
                continue;
            }
            int skew = (int) address & 7;
            int mask = batch.mask(i) << skew;
            long value = batch.value(i);
            word(space, address - skew, position, kind, mask & Masks.ALL, value << (8 * skew));
            if (mask > Masks.ALL) {
                word(space, address - skew + Long.BYTES, position, kind, mask >>> 8, value >>> (64 - 8 * skew));
            }
        }
    }

    private void word(int space, long address, long position, int kind, int mask, long value) {
        if (latestPage != (address & -BYTES)) {
            latestPage = address & -BYTES;
            latestTaps = byAddress.getOrDefault(latestPage, List.of());
        }
        List<Tap> here = latestTaps;
        for (int i = 0; mask != 0 && i < here.size(); i++) {
            Tap tap = here.get(i);
            if (isOpen(tap, space, position)) {
                deliverUpTo(2 * position);
                tap.sink().touch((int) (address & (BYTES - 1)) / Long.BYTES, 2 * position, kind, mask, value);
            }
        }
    }

    private static boolean isOpen(Tap tap, int space, long position) {
        return tap.window().space() == space && tap.window().isOpenFor(position);
    }

    private void deliverUpTo(long tick) {
        while (delivered < pending.size() && pending.get(delivered).tick() <= tick) {
            Pending next = pending.get(delivered++);
            deliver(next.sink(), next.tick(), next.offset(), next.data(), next.kind());
        }
    }

    private static void deliver(TouchSink sink, long tick, long offset, Bulk data, int kind) {
        int end = (int) Math.min(BYTES, offset + data.length());
        for (int at = (int) Math.max(0, offset); at < end; at = (at | 7) + 1) {
            int skew = at & 7;
            int mask = Masks.first(end - at) << skew & Masks.ALL;
            int known = mask & Masks.first(data.known() - (at - offset)) << skew;
            if (known != 0) {
                sink.touch(at / Long.BYTES, tick, kind, known, data.word(at - offset) << (8 * skew));
            }
            if (known != mask && kind == TouchSink.WRITE) {
                sink.touch(at / Long.BYTES, tick, TouchSink.FORGET, mask & ~known, 0);
            }
        }
    }
}
