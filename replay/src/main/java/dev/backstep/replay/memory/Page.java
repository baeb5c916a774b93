package dev.backstep.replay.memory;

import static dev.backstep.journal.format.Layout.PAGE_BYTES;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.index.Footprint;
import dev.backstep.replay.memory.SharedMappings.Share;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One page of backing memory, whatever its addresses: everything that can change it or show it, and its first contents.
 * A shared page is its object's. A private page is its object's too until it is first written, and its own from then.
 */
final class Page {
    static final int BYTES = PAGE_BYTES;
    static final int WORDS = BYTES / Long.BYTES;
    static final int LINES = 64;

    /** Finds the moment just before the first write through any of the windows. */
    interface FirstWrite {
        Moment through(List<Window> windows);
    }

    final Lineage lineage;
    /** Where it is accessed. */
    final List<Window> windows = new ArrayList<>();
    /** The {@link Event.ObjectWritten} events that change it. */
    final List<TimedEvent> objectWrites = new ArrayList<>();
    /** The windows that end in a final image. */
    final List<Window> finals = new ArrayList<>();

    /** How many of the windows, from the first, are a private page's own and not its object's. */
    final int ownWindows;
    /** Whether it may have got its own copy before the kept history, so that its object tells nothing certain. */
    final boolean maybeCopied;

    final boolean shared;
    /** No segment that ends before this position matters. */
    final long earliest;
    /** Nor does one that starts after this. */
    final long latest;
    /** Whether it holds its first contents throughout. */
    final boolean constant;
    /** Past this position nothing changes it up to the position asked about, and what it holds then can be known. */
    final long settled;

    private final Journal journal;
    private final int content;
    private final boolean firstContentsHold;
    /** The positions of the unknown calls that may have written it, in order. */
    private final List<Long> unknownCalls;
    /** From this position on it may change unseen at any time. */
    private final long volatileFrom;

    Page(Journal journal, Layout layout, Lineage lineage, Event.Mapped mapping, FirstWrite firstWrite) {
        this.journal = journal;
        this.lineage = lineage;
        boolean anonymous = mapping.object() == Event.Mapped.ANONYMOUS;
        Event.ObjectCreated object = layout.object(mapping.object());
        content =
                anonymous ? Event.ObjectCreated.ZEROS : object == null ? Event.ObjectCreated.UNKNOWN : object.content();
        shared = mapping.shared() && !anonymous;
        List<Share> shares = layout.shared.ofObject(mapping.object(), lineage.offset, BYTES);
        for (TimedEvent timed : layout.objectWrites(mapping.object())) {
            if (timed.event() instanceof Event.ObjectWritten written
                    && Window.overlap(written.offset(), written.bytes().length, lineage.offset, BYTES)) {
                objectWrites.add(timed);
            }
        }
        boolean external = object != null && object.external();
        boolean objectChanges = !objectWrites.isEmpty() || shares.stream().anyMatch(Share::writable);
        boolean ownWrites = !shared && (lineage.firstWritable >= 0 || lineage.writableLater);
        Moment copied = objectChanges && ownWrites ? firstWrite.through(lineage.windows) : Moment.NEVER;
        objectWrites.removeIf(timed -> !copied.isAfter(timed));
        if (!shared) {
            windows.addAll(lineage.windows);
        }
        boolean writtenBeforeStart = !shared && isTrimmedAway(lineage.firstWritable);
        maybeCopied = writtenBeforeStart;
        ownWindows = windows.size();
        for (Share share : shared || objectChanges ? shares : List.<Share>of()) {
            Window window = share.window();
            Moment to = window.to();
            boolean endsFirst = to.position() <= copied.position() && to.sequence() <= copied.sequence();
            windows.add(
                    endsFirst ? window : new Window(window.space(), window.address(), BYTES, window.from(), copied));
            writtenBeforeStart |=
                    share.writable() && isTrimmedAway(window.from().position());
        }
        for (Window window : maybeCopied ? windows.subList(0, ownWindows) : windows) {
            if (window.to().position() == Moment.NEVER.position() && journal.finalImagePosition(window.space()) >= 0) {
                finals.add(window);
            }
        }
        firstContentsHold = content != Event.ObjectCreated.UNKNOWN && !writtenBeforeStart;
        boolean writable = objectChanges || ownWrites;
        constant = content >= 0 && !external && !writable;
        earliest = shared || objectChanges ? 0 : lineage.born.position();
        latest = windows.stream().mapToLong(w -> w.to().position()).max().orElse(0);
        List<TimedEvent> unknown = writable ? unknownWrites(layout) : List.of();
        unknownCalls = unknown.stream().map(TimedEvent::position).sorted().toList();
        volatileFrom = external
                ? -1
                : unknown.stream()
                        .filter(timed -> timed.event() instanceof Event.UnknownWrites writes && writes.ongoing())
                        .mapToLong(TimedEvent::position)
                        .min()
                        .orElse(Long.MAX_VALUE);
        boolean settles = !shared && !objectChanges && firstContentsHold && !external && unknown.isEmpty();
        settled = settles && lineage.lastWritable >= 0 ? lineage.lastWritable : Long.MAX_VALUE;
    }

    private boolean isTrimmedAway(long position) {
        return position >= 0 && journal.start() > 0 && position <= journal.start();
    }

    private List<TimedEvent> unknownWrites(Layout layout) {
        List<TimedEvent> found = new ArrayList<>();
        for (Window window : windows) {
            for (TimedEvent timed : layout.unknownWrites(window.space())) {
                boolean ongoing = timed.event() instanceof Event.UnknownWrites writes && writes.ongoing();
                if (window.isOpenFor(timed)
                        || (ongoing && timed.sequence() < window.to().sequence())) {
                    found.add(timed);
                }
            }
        }
        return found;
    }

    /** Whether something may write it unseen at any time, from this position on. */
    boolean isVolatileAt(long position) {
        return position >= volatileFrom;
    }

    /** The position of the last unknown call at or before a position, or -1. */
    long unknownCallBefore(long position) {
        int count = unknownCallsUpTo(position);
        return count == 0 ? -1 : unknownCalls.get(count - 1);
    }

    /** The position of the first unknown call after a position, or that of {@link Moment#NEVER}. */
    long unknownCallAfter(long position) {
        int count = unknownCallsUpTo(position);
        return count == unknownCalls.size() ? Moment.NEVER.position() : unknownCalls.get(count);
    }

    private int unknownCallsUpTo(long position) {
        return Ordered.countUpTo(unknownCalls, each -> each, position);
    }

    /** What it held before any write in the kept history, or null if that is not known. */
    byte @Nullable [] firstContents() {
        if (!firstContentsHold) {
            return null;
        }
        byte[] bytes = new byte[BYTES];
        if (content >= 0) {
            copyFile(0, bytes, 0, BYTES);
        }
        for (TimedEvent timed : objectWrites) {
            if (timed.position() < journal.start() && timed.event() instanceof Event.ObjectWritten written) {
                long at = written.offset() - lineage.offset;
                for (long i = Math.max(0, -at); i < written.bytes().length && at + i < BYTES; i++) {
                    bytes[(int) (at + i)] = written.bytes()[(int) i];
                }
            }
        }
        return bytes;
    }

    /** Copies part of the page from its stored file, but for the zeros past that file's end. */
    void copyFile(int from, byte[] into, int at, int count) {
        ByteBuffer file = journal.content(content);
        long offset = lineage.offset + from;
        if (offset >= 0 && offset < file.limit()) {
            file.get((int) offset, into, at, (int) Math.min(count, file.limit() - offset));
        }
    }

    /** Sets a bit for each byte that may be touched in a stretch of history. */
    void addTouched(Footprint footprint, long start, long end, long[] masks) {
        boolean whole = false;
        for (Window window : windows) {
            if (window.meets(start, end)) {
                footprint.addTouched(window.space(), window.address(), masks);
            }
        }
        for (TimedEvent timed : objectWrites) {
            whole |= start <= timed.position() && timed.position() <= end;
        }
        for (Window window : finals) {
            long position = journal.finalImagePosition(window.space());
            whole |= start <= position && position <= end;
        }
        if (whole) {
            Arrays.fill(masks, -1);
        }
    }
}
