package dev.backstep.recorder.kernel;

import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The mappings of one space. Each change goes to the journal, and then to the listener. */
final class AddressSpace implements Space {
    static final int PAGE = 4096;
    static final String STACK = "[stack]";
    static final String HEAP = "[heap]";

    private final int number;
    private final JournalWriter journal;
    private final TreeMap<Long, Mapping> mappings = new TreeMap<>();
    private @Nullable Listener listener;
    /** What brk last returned, or -1. */
    long programBreak = -1;
    /** Stores that are in the journal, and that the kernel will make once the last thread is gone. */
    final Map<Long, byte[]> dueStores = new TreeMap<>();
    /** Whether the journal already says that the kernel may write here at any time. */
    boolean asynchronous;

    AddressSpace(int number, JournalWriter journal) {
        this.number = number;
        this.journal = journal;
    }

    static AddressSpace of(Task task) {
        return (AddressSpace) task.space();
    }

    static long pageUp(long address) {
        return (address + PAGE - 1) & -PAGE;
    }

    @Override
    public int number() {
        return number;
    }

    @Override
    public @Nullable Region regionAt(long address) {
        Mapping mapping = at(address);
        return mapping == null ? null : mapping.region();
    }

    @Override
    public List<Region> regions() {
        return mappings.values().stream().map(Mapping::region).toList();
    }

    @Override
    public void listen(Listener listener) {
        this.listener = listener;
    }

    @Nullable
    Mapping at(long address) {
        Map.Entry<Long, Mapping> entry = mappings.floorEntry(address);
        return entry != null && address < entry.getValue().end() ? entry.getValue() : null;
    }

    /** Where the free addresses that end at this one begin. */
    long freeFrom(long address) {
        Map.Entry<Long, Mapping> entry = mappings.lowerEntry(address);
        return entry == null ? 0 : Math.min(address, entry.getValue().end());
    }

    Collection<Mapping> all() {
        return mappings.values();
    }

    /** The mappings of a range, cut to fit it. */
    List<Mapping> within(long start, long end) {
        List<Mapping> found = new ArrayList<>();
        if (start < end) {
            Mapping first = at(start);
            for (Mapping mapping :
                    mappings.subMap(first == null ? start : first.start(), end).values()) {
                found.add(mapping.over(Math.max(start, mapping.start()), Math.min(end, mapping.end())));
            }
        }
        return found;
    }

    AddressSpace fork(int childNumber) {
        AddressSpace child = new AddressSpace(childNumber, journal);
        child.mappings.putAll(mappings);
        child.programBreak = programBreak;
        journal.event(new Event.SpaceForked(childNumber, number));
        for (Mapping mapping : mappings.values()) {
            if (mapping.has(Mapping.NOT_FORKED)) {
                child.unmap(mapping.start(), mapping.end());
            } else if (mapping.has(Mapping.WIPED_ON_FORK)) {
                child.discard(mapping.start(), mapping.end());
            }
        }
        return child;
    }

    void map(Mapping mapping) {
        put(mapping);
        BackingObject object = mapping.object();
        journal.event(new Event.Mapped(
                number,
                mapping.start(),
                mapping.length(),
                mapping.protection(),
                mapping.has(Mapping.SHARED),
                object == null ? Event.Mapped.ANONYMOUS : object.number,
                mapping.offset(),
                mapping.name()));
        changed(mapping.start(), mapping.end());
    }

    void unmap(long start, long end) {
        if (start < end) {
            remove(start, end);
            journal.event(new Event.Unmapped(number, start, end - start));
            changed(start, end);
        }
    }

    void protect(long start, long end, int protection) {
        if (start < end) {
            for (Mapping mapping : within(start, end)) {
                put(mapping.with(protection, mapping.traits()));
            }
            journal.event(new Event.Protected(number, start, end - start, protection));
            changed(start, end);
        }
    }

    void move(long from, long to, long length) {
        List<Mapping> moved = within(from, from + length);
        remove(from, from + length);
        remove(to, to + length);
        for (Mapping mapping : moved) {
            put(mapping.movedBy(to - from));
        }
        journal.event(new Event.Moved(number, from, to, length));
        changed(from, from + length);
        changed(to, to + length);
    }

    /** Drops the private pages of a range. */
    void discard(long start, long end) {
        for (Mapping mapping : within(start, end)) {
            if (!mapping.has(Mapping.SHARED) && mapping.has(Mapping.WAS_WRITABLE)) {
                journal.event(new Event.Discarded(number, mapping.start(), mapping.length()));
                changed(mapping.start(), mapping.end());
            }
        }
    }

    void setTrait(long start, long end, int trait, boolean on) {
        for (Mapping mapping : within(start, end)) {
            put(mapping.with(mapping.protection(), on ? mapping.traits() | trait : mapping.traits() & ~trait));
        }
    }

    void changed(long start, long end) {
        if (listener != null) {
            listener.changed(start, end);
        }
    }

    private void put(Mapping mapping) {
        remove(mapping.start(), mapping.end());
        Mapping joined = mapping;
        Mapping before = at(mapping.start() - 1);
        if (before != null && before.joins(joined)) {
            joined = joined.over(before.start(), joined.end());
        }
        Mapping after = mappings.get(mapping.end());
        if (after != null && joined.joins(after)) {
            mappings.remove(after.start());
            joined = joined.over(joined.start(), after.end());
        }
        mappings.put(joined.start(), joined);
    }

    private void remove(long start, long end) {
        split(start);
        split(end);
        mappings.subMap(start, end).clear();
    }

    private void split(long address) {
        Mapping mapping = at(address);
        if (mapping != null && mapping.start() < address) {
            mappings.put(mapping.start(), mapping.over(mapping.start(), address));
            mappings.put(address, mapping.over(address, mapping.end()));
        }
    }
}
