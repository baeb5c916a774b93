package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.BYTES;

import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows one page through the mapping events: back through moves and forks to the mapping that made it, and on to its
 * end. If the mapping is private, its windows are all the addresses at which the page was ever accessed.
 */
final class Lineage {
    final List<Window> windows = new ArrayList<>();
    /** The positions over which the page stays as it is at the position asked about. */
    long validFrom = -1;

    long validTo = Moment.NEVER.position();
    /** When it was mapped or last discarded, and so got its first contents. */
    Moment born = Moment.ALWAYS;
    /** The first and last positions, from its birth up to the one asked about, at which it was writable; or -1. */
    long firstWritable = -1;

    long lastWritable = -1;
    boolean writableLater;
    long offset;

    private Event.@Nullable Mapped mapping;
    private boolean discarded;

    private Lineage() {}

    static boolean isWritable(int protection) {
        return (protection & Event.Mapped.WRITE) != 0;
    }

    static Lineage of(Layout layout, int space, long page, long position) {
        Lineage lineage = new Lineage();
        List<TimedEvent> changes = layout.mappingChanges(space);
        int count = Layout.countUpTo(changes, position, Long.MAX_VALUE);
        Moment end = lineage.forwards(space, page, changes.subList(count, changes.size()));
        lineage.backwards(layout, space, page, count, end);
        return lineage;
    }

    /** The mapping that the page belongs to, or null if there is none. */
    Event.@Nullable Mapped mapping() {
        return mapping;
    }

    /** Adds the later windows, and returns the end of the present one. */
    private Moment forwards(int space, long page, List<TimedEvent> changes) {
        Moment presentEnd = Moment.NEVER;
        Moment opened = null;
        long address = page;
        for (TimedEvent timed : changes) {
            Event event = timed.event();
            if (!concerns(event, address)) {
                continue;
            }
            validTo = Math.min(validTo, timed.position() - 1);
            if (event instanceof Event.Protected change) {
                writableLater |= isWritable(change.protection());
                continue;
            }
            if (opened == null) {
                presentEnd = Moment.of(timed);
            } else {
                windows.add(new Window(space, address, BYTES, opened, Moment.of(timed)));
            }
            if (!(event instanceof Event.Moved moved) || !covers(moved.from(), moved.length(), address)) {
                return presentEnd;
            }
            address += moved.to() - moved.from();
            opened = Moment.of(timed);
        }
        if (opened != null) {
            windows.add(new Window(space, address, BYTES, opened, Moment.NEVER));
        }
        return presentEnd;
    }

    private void backwards(Layout layout, int firstSpace, long page, int count, Moment presentEnd) {
        int space = firstSpace;
        long address = page;
        Moment closed = presentEnd;
        long protectionEnd = Moment.NEVER.position();
        List<TimedEvent> changes = layout.mappingChanges(space);
        for (int i = count - 1; i >= 0; i--) {
            TimedEvent timed = changes.get(i);
            Event event = timed.event();
            if (!concerns(event, address)) {
                continue;
            }
            validFrom = Math.max(validFrom, timed.position());
            if (event instanceof Event.Protected change) {
                protect(change.protection(), timed.position(), protectionEnd);
                protectionEnd = timed.position();
                continue;
            }
            if (!discarded) {
                born = Moment.of(timed);
                windows.add(new Window(space, address, BYTES, born, closed));
                closed = born;
            }
            if (event instanceof Event.Mapped mapped) {
                protect(mapped.protection(), timed.position(), protectionEnd);
                mapping = mapped;
                offset = mapped.offset() + (address - mapped.address());
                return;
            } else if (event instanceof Event.Discarded) {
                discarded = true;
            } else if (event instanceof Event.Moved moved && covers(moved.to(), moved.length(), address)) {
                address += moved.from() - moved.to();
            } else if (event instanceof Event.SpaceForked fork) {
                space = fork.from();
                changes = layout.mappingChanges(space);
                i = Layout.countUpTo(changes, timed.position(), timed.sequence());
            } else {
                return;
            }
        }
    }

    private void protect(int protection, long from, long to) {
        if (isWritable(protection) && (!discarded || to >= born.position())) {
            firstWritable = discarded ? Math.max(from, born.position()) : from;
            lastWritable = Math.max(lastWritable, to);
        }
    }

    static boolean concerns(Event event, long page) {
        if (event instanceof Event.Mapped mapped) {
            return covers(mapped.address(), mapped.length(), page);
        } else if (event instanceof Event.Unmapped unmapped) {
            return covers(unmapped.address(), unmapped.length(), page);
        } else if (event instanceof Event.Protected change) {
            return covers(change.address(), change.length(), page);
        } else if (event instanceof Event.Discarded discarded) {
            return covers(discarded.address(), discarded.length(), page);
        } else if (event instanceof Event.Moved moved) {
            return covers(moved.from(), moved.length(), page) || covers(moved.to(), moved.length(), page);
        }
        return true;
    }

    private static boolean covers(long address, long length, long page) {
        return Long.compareUnsigned(page - address, length) < 0;
    }
}
