package dev.backstep.replay.memory;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.index.Footprint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Ranges of addresses to watch, with every window through which their bytes can be accessed: in the space itself, in
 * the spaces that it was forked from up to the fork, and through other mappings while they are shared.
 */
public final class Watched {
    /** A range of one space, and the accesses to it that count. */
    public record Range(int space, long address, long length, boolean reads, boolean writes) {}

    /**
     * A window onto a range.
     *
     * @param shift what to add to an address in the window to get the range's own
     * @param suspect whether something can write it unseen, so that a load may be the only sign of a write
     */
    public record Part(Window window, int range, long shift, boolean reads, boolean writes, boolean suspect) {}

    /** A lasting event that may replace the bytes at an address of a part. */
    record Change(TimedEvent timed, int part, long address, long length) {}

    private static final long MAX_LENGTH = 1L << 56;

    /** In order of address. */
    final List<Part> parts = new ArrayList<>();
    /** In order of time. */
    final List<Change> changes = new ArrayList<>();

    private final Journal journal;

    Watched(Journal journal, Layout layout, List<Range> ranges) {
        this.journal = journal;
        for (int i = 0; i < ranges.size(); i++) {
            add(layout, ranges.get(i), i);
        }
        parts.sort(Comparator.comparing(part -> part.window().address(), Long::compareUnsigned));
        for (int i = 0; i < parts.size(); i++) {
            addChanges(layout, i);
        }
        changes.sort(Comparator.comparingLong(change -> change.timed().sequence()));
    }

    /** Parts as they are given, with no regard to mappings. */
    Watched(Journal journal, List<Part> given) {
        this.journal = journal;
        parts.addAll(given);
        parts.sort(Comparator.comparing(part -> part.window().address(), Long::compareUnsigned));
    }

    /** Before first use, adds a write to an object, at the range's own addresses, whether or not they show it then. */
    void addAnyTime(TimedEvent timed, long address, long length) {
        for (int i = 0; i < parts.size(); i++) {
            if (parts.get(i).window().overlaps(address - parts.get(i).shift(), length)) {
                int at = Ordered.countUpTo(changes, change -> change.timed().sequence(), timed.sequence());
                changes.add(at, new Change(timed, i, address - parts.get(i).shift(), length));
                return;
            }
        }
    }

    public Part part(Touch touch) {
        return parts.get(touch.window());
    }

    private void add(Layout layout, Range range, int index) {
        long length = range.length() < 0 ? MAX_LENGTH : Math.min(range.length(), MAX_LENGTH);
        length = range.address() < 0 ? Math.min(length, -range.address() & Long.MAX_VALUE) : length;
        List<Window> own = new ArrayList<>();
        Moment end = Moment.NEVER;
        for (int space = range.space(); ; ) {
            own.add(new Window(space, range.address(), length, Moment.ALWAYS, end));
            TimedEvent fork = layout.forkOf(space);
            if (fork == null || fork.sequence() >= end.sequence()) {
                break;
            }
            space = ((Event.SpaceForked) fork.event()).from();
            end = Moment.of(fork);
        }
        List<SharedMappings.Alias> all = new ArrayList<>();
        Set<SharedMappings.Alias> aliases = new HashSet<>();
        boolean suspect = false;
        for (Window window : own) {
            all.add(new SharedMappings.Alias(window, 0));
            layout.shared.aliases(window).stream().filter(aliases::add).forEach(all::add);
            suspect |= mappingsOver(layout, window).stream()
                    .map(mapped -> layout.object(mapped.object()))
                    .anyMatch(object -> object != null && object.external());
        }
        suspect |= all.stream()
                .anyMatch(each -> !layout.unknownWrites(each.window().space()).isEmpty());
        for (SharedMappings.Alias each : all) {
            parts.add(new Part(each.window(), index, each.shift(), range.reads(), range.writes(), suspect));
        }
    }

    /** The mappings ever made over a window's range, in its space or one that it was forked from. */
    private static List<Event.Mapped> mappingsOver(Layout layout, Window window) {
        List<Event.Mapped> found = new ArrayList<>();
        long before = Long.MAX_VALUE;
        for (int space = window.space(); ; ) {
            for (TimedEvent timed : layout.mappingChanges(space)) {
                if (timed.event() instanceof Event.Mapped mapped
                        && window.overlaps(mapped.address(), mapped.length())) {
                    found.add(mapped);
                }
            }
            TimedEvent fork = layout.forkOf(space);
            if (fork == null || fork.sequence() >= before) {
                return found;
            }
            before = fork.sequence();
            space = ((Event.SpaceForked) fork.event()).from();
        }
    }

    private void addChanges(Layout layout, int index) {
        Part part = parts.get(index);
        Window window = part.window();
        if (!part.writes()) {
            return;
        }
        for (TimedEvent timed : layout.mappingChanges(window.space())) {
            if (timed.event() instanceof Event.Mapped mapped) {
                addChange(timed, index, mapped.address(), mapped.length());
            } else if (timed.event() instanceof Event.Moved moved) {
                addChange(timed, index, moved.to(), moved.length());
            } else if (timed.event() instanceof Event.Discarded discarded) {
                addChange(timed, index, discarded.address(), discarded.length());
            }
        }
        for (Event.Mapped mapped : mappingsOver(layout, window)) {
            for (TimedEvent timed : layout.objectWrites(mapped.object())) {
                Event.ObjectWritten written = (Event.ObjectWritten) timed.event();
                long address = mapped.address() + written.offset() - mapped.offset();
                addChange(timed, index, address, written.bytes().length);
            }
        }
    }

    private void addChange(TimedEvent timed, int part, long address, long length) {
        Window window = parts.get(part).window();
        if (window.isOpenFor(timed) && window.overlaps(address, length)) {
            changes.add(new Change(timed, part, address, length));
        }
    }

    /** The changes from one position to another. */
    List<Change> changes(long start, long end) {
        return changes.subList(
                Ordered.countUpTo(changes, change -> change.timed().position(), start - 1),
                Ordered.countUpTo(changes, change -> change.timed().position(), end));
    }

    /** Where a part's bytes are shown by a final image, or -1. */
    long imagePosition(Part part) {
        boolean shown = part.writes() && part.window().to().equals(Moment.NEVER);
        return shown ? journal.finalImagePosition(part.window().space()) : -1;
    }

    /** Whether the history from one position to another, which has this footprint, may hold an access that counts. */
    public boolean mayBeIn(Footprint footprint, long start, long end) {
        for (Part part : parts) {
            Window window = part.window();
            boolean reads = part.reads() || part.suspect();
            long image = imagePosition(part);
            if ((start <= image && image <= end)
                    || (window.meets(start, end)
                            && footprint.touches(
                                    window.space(), window.address(), window.length(), reads, part.writes()))) {
                return true;
            }
        }
        return !changes(start, end).isEmpty();
    }
}
