package dev.backstep.recorder.kernel;

import static dev.backstep.recorder.kernel.AddressSpace.PAGE;
import static dev.backstep.recorder.kernel.AddressSpace.pageUp;

import dev.backstep.linux.MapsEntry;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Follows the calls that change a space's mappings. Each is told of after it has returned. */
final class MappingCalls {
    private static final int PROTECTION = 7;
    private static final int PROT_GROWSDOWN = 0x1000000;

    private static final int MAP_TYPE = 0xf;
    private static final int MAP_PRIVATE = 2;
    private static final int MAP_DROPPABLE = 8;
    private static final int MAP_ANONYMOUS = 0x20;
    private static final int MAP_GROWSDOWN = 0x100;
    private static final int MAP_HUGETLB = 0x40000;
    private static final int MREMAP_DONTUNMAP = 4;

    private static final int MADV_DONTNEED = 4;
    private static final int MADV_REMOVE = 9;
    private static final int MADV_DONTFORK = 10;
    private static final int MADV_DOFORK = 11;
    private static final int MADV_WIPEONFORK = 18;
    private static final int MADV_KEEPONFORK = 19;
    private static final int MADV_DONTNEED_LOCKED = 24;
    private static final int MADV_GUARD_INSTALL = 102;

    private static final int IPC_CREAT_EXCL = 03000;
    private static final String AIO_RING = "/[aio]";

    private final Inspector inspector;
    private final BackingObjects objects;
    private final Snapshots snapshots;
    private final Set<Long> newSegments = new HashSet<>();
    private final Map<Long, BackingObject> segments = new HashMap<>();

    MappingCalls(Inspector inspector, BackingObjects objects, Snapshots snapshots) {
        this.inspector = inspector;
        this.objects = objects;
        this.snapshots = snapshots;
    }

    void mapped(Task task, long[] arguments, long offset, long address) {
        int flags = (int) arguments[3];
        int type = flags & MAP_TYPE;
        long length = pageUp(arguments[1]);
        if ((flags & MAP_HUGETLB) != 0) {
            int shift = flags >>> 26;
            long huge = 1L << (shift == 0 ? 21 : shift);
            length = (length + huge - 1) & -huge;
        }
        int traits = type == MAP_DROPPABLE ? Mapping.WIPED_ON_FORK : type == MAP_PRIVATE ? 0 : Mapping.SHARED;
        boolean anonymous = (flags & MAP_ANONYMOUS) != 0;
        String path = anonymous ? null : inspector.descriptor(task, (int) arguments[4]);
        String name = path == null ? "" : Snapshots.plainName(BackingObjects.linkText(path));
        Mapping mapping =
                new Mapping(address, address + length, (int) arguments[2] & PROTECTION, traits, null, 0, name);
        if (!anonymous) {
            mapping = snapshots.backed(task, mapping, path, offset);
        } else if (mapping.has(Mapping.SHARED)) {
            mapping = Snapshots.with(mapping, objects.zeros(), 0);
        }
        add(task, mapping);
        if (anonymous && (flags & MAP_GROWSDOWN) != 0) {
            snapshots.growDown(task, mapping, mapping.end());
        }
    }

    /** With {@code failed}, the call found a hole, and changed only what lies before it. */
    void protect(Task task, long address, long length, int protection, boolean failed) {
        AddressSpace space = AddressSpace.of(task);
        long start = address;
        long end = pageUp(address + length);
        Mapping first = space.at(address);
        if ((protection & PROT_GROWSDOWN) != 0 && first != null) {
            start = first.start();
        }
        if (failed) {
            long hole = start;
            for (Mapping mapping : space.within(start, end)) {
                hole = mapping.start() == hole ? mapping.end() : hole;
            }
            end = hole == end ? start : hole;
        }
        space.protect(start, end, protection & PROTECTION);
        space.within(start, end).forEach(objects::noteAccess);
    }

    void remapped(Task task, long[] arguments, long to) {
        AddressSpace space = AddressSpace.of(task);
        long from = arguments[0];
        long oldLength = pageUp(arguments[1]);
        long newLength = pageUp(arguments[2]);
        long kept = Math.min(oldLength, newLength);
        // An old length of 0 asks for a second view of shared memory.
        Mapping last = space.at(from + Math.max(0, kept - 1));
        List<Mapping> before = space.within(from, from + kept);
        space.unmap(from + kept, from + oldLength);
        if (to != from && kept > 0) {
            space.move(from, to, kept);
        }
        if (last != null && kept < newLength) {
            space.map(last.movedBy(to - from).over(to + kept, to + newLength));
        }
        if ((arguments[3] & MREMAP_DONTUNMAP) != 0) {
            before.forEach(space::map);
        }
    }

    void pagesRemapped(Task task, long address, long length, long page) {
        for (Mapping mapping : AddressSpace.of(task).within(address & -PAGE, (address & -PAGE) + (length & -PAGE))) {
            BackingObject object = mapping.object();
            if (object != null) {
                add(task, Snapshots.with(mapping, object, page * PAGE + mapping.start() - (address & -PAGE)));
            }
        }
    }

    void movedBreak(Task task, long asked, long result) {
        AddressSpace space = AddressSpace.of(task);
        long end = pageUp(result);
        long old = space.programBreak >= 0 ? pageUp(space.programBreak) : asked == result ? oldHeapEnd(task, end) : end;
        space.programBreak = result;
        if (old < end) {
            space.map(Mapping.anonymous(old, end, 3, AddressSpace.HEAP));
        } else {
            space.unmap(end, old);
        }
    }

    /** Also for a call that failed on a hole: it acts on all that is mapped. */
    void advised(Task task, long start, long length, int advice) {
        AddressSpace space = AddressSpace.of(task);
        long end = pageUp(start + length);
        switch (advice) {
            case MADV_DONTNEED, MADV_DONTNEED_LOCKED, MADV_GUARD_INSTALL -> space.discard(start, end);
            case MADV_DONTFORK, MADV_DOFORK -> space.setTrait(start, end, Mapping.NOT_FORKED, advice == MADV_DONTFORK);
            case MADV_WIPEONFORK, MADV_KEEPONFORK ->
                space.setTrait(start, end, Mapping.WIPED_ON_FORK, advice == MADV_WIPEONFORK);
            case MADV_REMOVE -> {
                for (Mapping mapping : space.within(start, end)) {
                    BackingObject object = mapping.object();
                    if (object != null) {
                        objects.zeroed(task, object, mapping.offset(), mapping.length());
                    }
                }
            }
            default -> {}
        }
    }

    void segmentFound(long key, long flags, long id) {
        if ((int) key == 0 || (flags & IPC_CREAT_EXCL) == IPC_CREAT_EXCL) {
            newSegments.add(id);
            segments.remove(id);
        }
    }

    void attached(Task task, long id, long address) {
        for (MapsEntry entry : inspector.mappings(task)) {
            if (entry.start() == address) {
                BackingObject object = segments.computeIfAbsent(
                        id, key -> newSegments.remove(id) ? objects.zeros() : objects.unknown(true));
                add(task, Snapshots.with(Snapshots.outline(entry), object, 0));
            }
        }
    }

    void detached(Task task, long address) {
        AddressSpace space = AddressSpace.of(task);
        for (Mapping mapping : space.within(address, Long.MAX_VALUE)) {
            if (mapping.name().startsWith("/SYSV") && mapping.offset() == mapping.start() - address) {
                space.unmap(mapping.start(), mapping.end());
            }
        }
    }

    /** Looks for a mapping at a call's result, and for the rings of asynchronous I/O. */
    void rescan(Task task, long result) {
        AddressSpace space = AddressSpace.of(task);
        Set<Long> starts = new HashSet<>();
        for (MapsEntry entry : inspector.mappings(task)) {
            starts.add(entry.start());
            if (space.at(entry.start()) == null
                    && (entry.start() == result || entry.name().startsWith(AIO_RING))) {
                add(task, Snapshots.with(Snapshots.outline(entry), objects.unknown(true), 0));
            }
        }
        for (Mapping mapping : List.copyOf(space.all())) {
            if (mapping.name().startsWith(AIO_RING) && !starts.contains(mapping.start())) {
                space.unmap(mapping.start(), mapping.end());
            }
        }
    }

    private void add(Task task, Mapping mapping) {
        objects.noteAccess(mapping);
        AddressSpace.of(task).map(mapping);
    }

    /** For a program that moves its break without first having asked where it is, as one that we attached to does. */
    private long oldHeapEnd(Task task, long end) {
        AddressSpace space = AddressSpace.of(task);
        long old = -1;
        for (Mapping mapping : space.all()) {
            old = mapping.name().equals(AddressSpace.HEAP) ? mapping.end() : old;
        }
        if (old >= 0) {
            return old;
        }
        for (MapsEntry entry : inspector.mappings(task)) {
            if (entry.start() < end && end <= entry.end()) {
                return Math.max(entry.start(), space.freeFrom(end));
            }
        }
        return end;
    }
}
