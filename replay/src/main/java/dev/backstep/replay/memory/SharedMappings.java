package dev.backstep.replay.memory;

import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Every shared mapping that ever existed, so that one address leads to all the others that show the same bytes. */
final class SharedMappings {
    /** A window onto an object from an offset, while its protection stays the same. */
    record Share(Window window, int object, long offset, boolean writable) {
        Share part(long address, long length) {
            Window part = window.within(address, length);
            return new Share(part, object, offset + (part.address() - window.address()), writable);
        }

        Share reopened(int space, long address, Moment from, boolean nowWritable) {
            return new Share(
                    new Window(space, address, window.length(), from, Moment.NEVER), object, offset, nowWritable);
        }
    }

    /** Another window onto the same bytes, and what to add to its addresses to get the first one's. */
    record Alias(Window window, long shift) {}

    private final Map<Integer, List<Share>> open = new HashMap<>();
    private final Map<Integer, List<Share>> byObject = new HashMap<>();
    private final Map<Integer, List<Share>> bySpace = new HashMap<>();

    SharedMappings(List<TimedEvent> events) {
        events.forEach(this::apply);
        open.values().forEach(shares -> shares.forEach(this::keep));
        open.clear();
    }

    /** The mappings of a range of an object, cut to that range. */
    List<Share> ofObject(int object, long offset, long length) {
        List<Share> found = new ArrayList<>();
        for (Share share : byObject.getOrDefault(object, List.of())) {
            if (Window.overlap(share.offset(), share.window().length(), offset, length)) {
                found.add(share.part(share.window().address() + (offset - share.offset()), length));
            }
        }
        return found;
    }

    /** The windows through which the bytes of a window are also seen, each while both show them. */
    List<Alias> aliases(Window window) {
        List<Alias> found = new ArrayList<>();
        for (Share own : within(window)) {
            for (Share other : ofObject(own.object(), own.offset(), own.window().length())) {
                Window alias =
                        other.window().during(own.window().from(), own.window().to());
                if (!alias.isEmpty() && !alias.equals(own.window())) {
                    found.add(
                            new Alias(alias, own.window().address() - own.offset() + other.offset() - alias.address()));
                }
            }
        }
        return found;
    }

    /** The shared mappings in a window, cut to its range and time. */
    List<Share> within(Window window) {
        List<Share> found = new ArrayList<>();
        for (Share share : bySpace.getOrDefault(window.space(), List.of())) {
            if (share.window().overlaps(window.address(), window.length())) {
                Share part = share.part(window.address(), window.length());
                Window cut = part.window().during(window.from(), window.to());
                if (!cut.isEmpty()) {
                    found.add(new Share(cut, part.object(), part.offset(), part.writable()));
                }
            }
        }
        return found;
    }

    private void apply(TimedEvent timed) {
        Event event = timed.event();
        Moment now = Moment.of(timed);
        if (event instanceof Event.Mapped mapped) {
            close(mapped.space(), mapped.address(), mapped.length(), now);
            if (mapped.shared() && mapped.object() != Event.Mapped.ANONYMOUS) {
                Window window = new Window(mapped.space(), mapped.address(), mapped.length(), now, Moment.NEVER);
                add(new Share(window, mapped.object(), mapped.offset(), Lineage.isWritable(mapped.protection())));
            }
        } else if (event instanceof Event.Unmapped gone) {
            close(gone.space(), gone.address(), gone.length(), now);
        } else if (event instanceof Event.Protected change) {
            for (Share share : close(change.space(), change.address(), change.length(), now)) {
                boolean writable = Lineage.isWritable(change.protection());
                add(share.reopened(change.space(), share.window().address(), now, writable));
            }
        } else if (event instanceof Event.Moved moved) {
            List<Share> moving = close(moved.space(), moved.from(), moved.length(), now);
            close(moved.space(), moved.to(), moved.length(), now);
            for (Share share : moving) {
                long address = share.window().address() - moved.from() + moved.to();
                add(share.reopened(moved.space(), address, now, share.writable()));
            }
        } else if (event instanceof Event.SpaceForked fork) {
            for (Share share : List.copyOf(open.getOrDefault(fork.from(), List.of()))) {
                add(share.reopened(fork.space(), share.window().address(), now, share.writable()));
            }
        }
    }

    /** Ends the mappings of a range, and returns them. */
    private List<Share> close(int space, long address, long length, Moment now) {
        List<Share> shares = open.get(space);
        if (shares == null) {
            return List.of();
        }
        List<Share> closed = new ArrayList<>();
        for (int i = shares.size() - 1; i >= 0; i--) {
            Share share = shares.get(i);
            Window whole = share.window();
            if (whole.overlaps(address, length)) {
                shares.remove(i);
                Share part = share.part(address, length);
                long below = part.window().address() - whole.address();
                long above = whole.length() - below - part.window().length();
                if (below > 0) {
                    shares.add(share.part(whole.address(), below));
                }
                if (above > 0) {
                    shares.add(share.part(whole.address() + whole.length() - above, above));
                }
                keep(new Share(
                        part.window().during(Moment.ALWAYS, now), part.object(), part.offset(), part.writable()));
                closed.add(part);
            }
        }
        return closed;
    }

    private void add(Share share) {
        open.computeIfAbsent(share.window().space(), unused -> new ArrayList<>())
                .add(share);
    }

    private void keep(Share share) {
        byObject.computeIfAbsent(share.object(), unused -> new ArrayList<>()).add(share);
        bySpace.computeIfAbsent(share.window().space(), unused -> new ArrayList<>())
                .add(share);
    }
}
