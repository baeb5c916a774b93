package dev.backstep.replay.memory;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Bulk;
import dev.backstep.replay.eval.Masks;
import dev.backstep.replay.memory.Watched.Part;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Walks the accesses to what is watched, within one segment at a time and in either direction. It holds those of a
 * stretch around the position asked about, which is the whole segment unless they are too many.
 */
public final class Touches {
    private static final int MAX_HELD = 1 << 18;
    /** A watch on more than this is not compared with the final image. */
    private static final int MAX_IMAGE_BYTES = 1 << 20;

    private final Journal journal;
    private final Traces traces;
    private final Watched watched;
    private final Predicate<Watched.Change> takesEffect;
    private final List<Part> parts;
    private final long lowest;
    private final long span;
    private final long longest;

    private final List<Touch> held = new ArrayList<>();
    private int segment = -1;
    private long first;
    private long last;
    private long radius = Long.MAX_VALUE / 4;

    Touches(Journal journal, Traces traces, Watched watched, Predicate<Watched.Change> takesEffect) {
        this.journal = journal;
        this.traces = traces;
        this.watched = watched;
        this.takesEffect = takesEffect;
        parts = watched.parts;
        lowest = parts.isEmpty() ? 0 : parts.get(0).window().address();
        long widest = 0;
        long length = 0;
        for (Part part : parts) {
            long reach = part.window().address() - lowest + part.window().length();
            widest = Long.compareUnsigned(reach, widest) > 0 ? reach : widest;
            length = Math.max(length, part.window().length());
        }
        span = widest;
        longest = length;
    }

    public Watched watched() {
        return watched;
    }

    /**
     * The accesses that a segment has at the nearest position that has any, in order of time. That position lies after
     * {@code from}, or going backwards at or before it. Empty if there is none.
     */
    public List<Touch> next(int index, long from, Direction heading) {
        boolean forwards = heading == Direction.FORWARD;
        Journal.Summary summary = journal.summary(index);
        long at = forwards ? Math.max(from + 1, summary.start()) : Math.min(from, summary.end());
        while (at >= summary.start() && at <= summary.end()) {
            if (index != segment || at < first || at > last) {
                fill(traces.get(index), at);
            }
            int nearest = forwards ? countUpTo(at - 1) : countUpTo(at) - 1;
            if (nearest >= 0 && nearest < held.size()) {
                long position = held.get(nearest).position();
                int low = nearest;
                int high = nearest + 1;
                while (low > 0 && held.get(low - 1).position() == position) {
                    low--;
                }
                while (high < held.size() && held.get(high).position() == position) {
                    high++;
                }
                return List.copyOf(held.subList(low, high));
            }
            at = forwards ? last + 1 : first - 1;
        }
        return List.of();
    }

    private int countUpTo(long position) {
        return Ordered.countUpTo(held, Touch::position, position);
    }

    private void fill(Trace trace, long around) {
        segment = -1;
        while (true) {
            first = Math.max(trace.start(), around - radius);
            last = Math.min(trace.end(), around + radius);
            held.clear();
            traces.scan(trace, this::addAccesses);
            if (!isFull()) {
                break;
            }
            radius = (last - first) / 8;
        }
        radius = held.size() < MAX_HELD / 8 ? Math.min(Long.MAX_VALUE / 4, 4 * radius + 1) : radius;
        addEvents(trace);
        held.sort(Comparator.comparingLong(Touch::position));
        segment = trace.index();
    }

    private boolean isFull() {
        return held.size() > MAX_HELD && first < last;
    }

    private void addAccesses(Accesses batch, int space) {
        int count = batch.count();
        if (batch.position(0) > last || batch.position(count - 1) < first || isFull()) {
            return;
        }
        for (int i = batch.nextNear(0, lowest, span); i < count; i = batch.nextNear(i + 1, lowest, span)) {
            long position = batch.position(i);
            long address = batch.address(i);
            long length = batch.length(i);
            for (int p = firstNear(address); p < parts.size() && position >= first && position <= last; p++) {
                Window window = parts.get(p).window();
                if (!window.overlaps(address, length)) {
                    if (Long.compareUnsigned(window.address(), address) > 0) {
                        break;
                    }
                } else if (window.space() == space
                        && window.isOpenFor(position)
                        && (!batch.isWrite(i) || parts.get(p).writes())) {
                    add(batch, i, p, space);
                }
            }
        }
    }

    private void add(Accesses batch, int i, int part, int space) {
        Window window = parts.get(part).window();
        long offset = window.address() - batch.address(i);
        Bulk bulk = batch.isBulk(i) ? batch.bulk(i) : null;
        if (bulk != null || (batch.mask(i) & Masks.first(offset + window.length()) & ~Masks.first(offset)) != 0) {
            Touch.Kind kind = batch.isWrite(i) ? Touch.Kind.WRITE : Touch.Kind.READ;
            held.add(new Touch(
                    batch.position(i),
                    part,
                    kind,
                    batch.thread(),
                    space,
                    batch.address(i),
                    batch.mask(i),
                    batch.value(i),
                    bulk,
                    null));
        }
    }

    /** No earlier part reaches an address. */
    private int firstNear(long address) {
        if (parts.size() == 1 || Long.compareUnsigned(address, longest) <= 0) {
            return 0;
        }
        return Ordered.countUpTo(
                parts, part -> part.window().address() + Long.MIN_VALUE, address - longest + Long.MIN_VALUE);
    }

    private void addEvents(Trace trace) {
        List<Watched.Change> changes = watched.changes(first, last);
        int next = 0;
        for (TimedEvent timed : trace.events()) {
            if (timed.position() < first || timed.position() > last) {
                continue;
            }
            for (; next < changes.size() && changes.get(next).timed().sequence() <= timed.sequence(); next++) {
                Watched.Change change = changes.get(next);
                if (change.timed().sequence() == timed.sequence() && takesEffect.test(change)) {
                    Bulk data = timed.event() instanceof Event.ObjectWritten written
                            ? Bulk.of(written.bytes())
                            : Bulk.unknown(change.length());
                    addLong(timed.position(), change.part(), Touch.Kind.WRITE, 0, change.address(), data, timed);
                }
            }
            if (timed.event() instanceof Event.MemoryWritten written) {
                addKernelWrite(timed, written);
            }
        }
        for (int p = 0; p < parts.size(); p++) {
            long position = watched.imagePosition(parts.get(p));
            if (position >= first && position <= last && journal.segmentAt(position) == trace.index()) {
                addImage(p, position);
            }
        }
    }

    private void addKernelWrite(TimedEvent timed, Event.MemoryWritten written) {
        for (int p = firstNear(written.address()); p < parts.size(); p++) {
            Window window = parts.get(p).window();
            if (parts.get(p).writes()
                    && window.space() == written.space()
                    && window.isOpenFor(timed)
                    && window.overlaps(written.address(), written.bytes().length)) {
                Bulk data = Bulk.of(written.bytes());
                addLong(timed.position(), p, Touch.Kind.WRITE, written.thread(), written.address(), data, timed);
            }
        }
    }

    private void addImage(int part, long position) {
        Window window = parts.get(part).window();
        long pages = ((window.address() & (Page.BYTES - 1)) + window.length() + Page.BYTES - 1) / Page.BYTES;
        for (long i = 0; i < pages && window.length() <= MAX_IMAGE_BYTES; i++) {
            long page = (window.address() & -Page.BYTES) + i * Page.BYTES;
            byte[] image = journal.finalPage(window.space(), page);
            if (image != null) {
                addLong(position, part, Touch.Kind.IMAGE, 0, page, Bulk.of(image), null);
            }
        }
    }

    private void addLong(
            long position, int part, Touch.Kind kind, int thread, long address, Bulk data, @Nullable TimedEvent event) {
        int space = parts.get(part).window().space();
        held.add(new Touch(position, part, kind, thread, space, address, 0, 0, data, event));
    }
}
