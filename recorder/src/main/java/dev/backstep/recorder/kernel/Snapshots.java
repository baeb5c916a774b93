package dev.backstep.recorder.kernel;

import static dev.backstep.recorder.kernel.AddressSpace.PAGE;

import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.FileStatus;
import dev.backstep.linux.MapsEntry;
import dev.backstep.recorder.kernel.Inspector.Range;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Records what a space holds by looking at it: when its recording starts, and when it ends. */
final class Snapshots {
    /** A stack with no limit is taken to grow no further than this. */
    private static final long STACK_LIMIT = 16L << 30;
    /** Of a private mapping whose file is closed to us, this much is copied from memory. */
    private static final long COPY_LIMIT = 128 << 20;

    private final JournalWriter journal;
    private final Inspector inspector;
    private final GuestMemory memory;
    private final BackingObjects objects;
    private @Nullable BackingObject kernelData;

    Snapshots(JournalWriter journal, Inspector inspector, GuestMemory memory, BackingObjects objects) {
        this.journal = journal;
        this.inspector = inspector;
        this.memory = memory;
        this.objects = objects;
    }

    void describe(Task task) {
        AddressSpace space = AddressSpace.of(task);
        Map<String, BackingObject> unreachable = new HashMap<>();
        List<Mapping> mappings = new ArrayList<>();
        for (MapsEntry entry : inspector.mappings(task)) {
            // The vsyscall page lies in the kernel's half, and cannot be read.
            if (entry.start() >= 0) {
                Mapping mapping = mappingOf(task, entry, unreachable);
                space.map(mapping);
                mappings.add(mapping);
            }
        }
        List<Range> ranges = new ArrayList<>();
        for (Mapping mapping : mappings) {
            BackingObject object = mapping.object();
            if (!mapping.has(Mapping.SHARED) && (object == null || !object.external)) {
                ranges.add(new Range(mapping.start(), mapping.end()));
            }
        }
        for (Range range : inspector.touched(task, ranges, true)) {
            for (long at = range.start(); at < range.end(); at += GuestMemory.PIECE) {
                for (Mapping piece : space.within(at, Math.min(range.end(), at + GuestMemory.PIECE))) {
                    recordDifference(task, piece);
                }
            }
        }
        mappings.forEach(objects::noteAccess);
        extendStack(task);
    }

    /** The stack grows without a system call, so all that it may grow into counts as mapped. */
    void extendStack(Task task) {
        AddressSpace space = AddressSpace.of(task);
        List<Mapping> stack = space.all().stream()
                .filter(mapping -> mapping.name().equals(AddressSpace.STACK))
                .toList();
        if (!stack.isEmpty()) {
            growDown(task, stack.get(0), stack.get(stack.size() - 1).end());
        }
    }

    void growDown(Task task, Mapping lowest, long top) {
        AddressSpace space = AddressSpace.of(task);
        long limit = Math.min(inspector.stackLimit(task), STACK_LIMIT);
        long start = Math.max((top - limit) & -PAGE, space.freeFrom(lowest.start()));
        if (start < lowest.start()) {
            space.map(lowest.over(start, lowest.start()));
        }
    }

    void finalImage(Task task) {
        List<Range> ranges = new ArrayList<>();
        for (Mapping mapping : AddressSpace.of(task).all()) {
            if (mapping.everWritable()) {
                ranges.add(new Range(mapping.start(), mapping.end()));
            }
        }
        for (Range range : inspector.touched(task, ranges, false)) {
            for (long at = range.start(); at < range.end(); ) {
                int wanted = (int) Math.min(GuestMemory.PIECE, range.end() - at);
                byte[] bytes = GuestMemory.read(task, at, wanted);
                int whole = bytes.length & -PAGE;
                for (Map.Entry<Long, byte[]> store :
                        AddressSpace.of(task).dueStores.entrySet()) {
                    long index = store.getKey() - at;
                    if (index >= 0 && index + store.getValue().length <= whole) {
                        System.arraycopy(store.getValue(), 0, bytes, (int) index, store.getValue().length);
                    }
                }
                if (whole > 0) {
                    journal.finalImage(task.space().number(), at, ByteBuffer.wrap(bytes, 0, whole));
                }
                at += whole < wanted ? whole + PAGE : whole;
            }
        }
    }

    /**
     * The mapping of a file that is reached through a path, which is null if there is none.
     *
     * @param wanted the mapping, but for its object
     */
    Mapping backed(Task task, Mapping wanted, @Nullable String path, long offset) {
        FileStatus status = path == null ? null : FileStatus.of(path);
        boolean shared = wanted.has(Mapping.SHARED);
        BackingObject object = null;
        long start = offset;
        if (path != null && status != null) {
            if (status.isDevZero()) {
                return shared ? with(wanted, objects.zeros(), 0) : wanted;
            }
            boolean plain = status.isRegular() && !wanted.name().startsWith("anon_inode:");
            object = plain
                    ? objects.file(path, status, wanted.name(), shared && !wanted.has(Mapping.WAS_WRITABLE))
                    : objects.unknown(true);
        }
        if (object == null && !shared && wanted.length() <= COPY_LIMIT) {
            object = objects.stored(GuestMemory.read(task, wanted.start(), (int) wanted.length()));
            start = 0;
        }
        return with(wanted, object == null ? objects.unknown(shared) : object, start);
    }

    static Mapping with(Mapping mapping, BackingObject object, long offset) {
        return new Mapping(
                mapping.start(), mapping.end(), mapping.protection(), mapping.traits(), object, offset, mapping.name());
    }

    /** The mapping that an entry shows, but for its object. */
    static Mapping outline(MapsEntry entry) {
        int traits = entry.shared() ? Mapping.SHARED : 0;
        return new Mapping(entry.start(), entry.end(), entry.protection(), traits, null, 0, plainName(entry.name()));
    }

    static String plainName(String name) {
        return name.endsWith(MapsEntry.DELETED) ? name.substring(0, name.length() - MapsEntry.DELETED.length()) : name;
    }

    private Mapping mappingOf(Task task, MapsEntry entry, Map<String, BackingObject> unreachable) {
        Mapping outline = outline(entry);
        String name = entry.name();
        if (name.equals("[vdso]") || name.equals("[uprobes]")) {
            return with(outline, objects.image(GuestMemory.read(task, entry.start(), (int) outline.length())), 0);
        }
        if (name.startsWith("[vvar")) {
            if (kernelData == null) {
                kernelData = objects.unknown(true);
            }
            // The offset only keeps the pages of [vvar] and [vvar_vclock] apart.
            return with(outline, kernelData, name.equals("[vvar]") ? 0 : 1 << 20);
        }
        if (!name.startsWith("/") && entry.inode() == 0 && !entry.shared()) {
            return outline;
        }
        String path = inspector.mappedFile(task, entry);
        if (path == null && entry.shared()) {
            BackingObject object = unreachable.computeIfAbsent(entry.inode() + name, key -> objects.unknown(true));
            return with(outline, object, entry.offset());
        }
        return backed(task, outline, path, entry.offset());
    }

    /** Records a piece of private memory, from its first byte that differs from its object to its last. */
    private void recordDifference(Task task, Mapping piece) {
        byte[] bytes = GuestMemory.read(task, piece.start(), (int) piece.length());
        BackingObject object = piece.object();
        ByteBuffer content = object == null ? null : object.content;
        int from = 0;
        int to = bytes.length;
        if (object == null || (object.zeros && !object.changed) || content != null) {
            byte[] base = new byte[bytes.length];
            if (content != null && piece.offset() < content.limit()) {
                content.get(
                        (int) piece.offset(), base, 0, (int) Math.min(base.length, content.limit() - piece.offset()));
            }
            from = Arrays.mismatch(bytes, base);
            while (from >= 0 && bytes[to - 1] == base[to - 1]) {
                to--;
            }
        }
        if (from >= 0 && from < to) {
            byte[] differing = Arrays.copyOfRange(bytes, from, to);
            memory.forced(AddressSpace.of(task), task.thread(), piece.start() + from, differing, Event.Writer.KERNEL);
        }
    }
}
