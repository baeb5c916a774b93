package dev.backstep.recorder.remote;

import static dev.backstep.recorder.remote.StubMemory.PAGE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.linux.MapsEntry;
import dev.backstep.recorder.kernel.ProcInspector;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.kernel.Task;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Looks at a process through a stub. Its files may lie on another machine, so a file here is only taken for a mapped
 * one if it has the same first page. The descriptors of an emulator that we started are looked at directly.
 */
final class StubInspector extends ProcInspector {
    /** Larger ranges are left out of a final image: reading them through a stub would take minutes. */
    private static final long MAX_IMAGE_BYTES = 16 << 20;
    /** Functions may use this much below the stack pointer, and no signal frame is larger. */
    private static final long BELOW_STACK = 16 << 10;

    /** What is taken for the limit of a stack that grows: the usual one. */
    private static final long GROWING_STACK_BYTES = 8 << 20;

    private final Stub stub;
    private final StartLayout layout;
    private final String program;
    private final String sysroot;
    private final boolean isOurs;
    private final Map<Integer, String> opened = new HashMap<>();
    private final Map<String, Boolean> matching = new HashMap<>();
    private int mappedDescriptor = -1;
    /** Whether the stub lists the mappings itself, as one does that has a real kernel behind it. */
    private boolean isListed;

    private long stackBottom;
    private long stackTop;
    private long lowestStackPointer = Long.MAX_VALUE;

    StubInspector(Stub stub, StartLayout layout, String program, String sysroot, boolean isOurs) {
        this.stub = stub;
        this.layout = layout;
        this.program = program;
        this.sysroot = sysroot;
        this.isOurs = isOurs;
    }

    /** Notes where the stack pointer has been, since the stack below that is untouched. */
    void sawStackPointer(long address) {
        if (address >= stackBottom) {
            lowestStackPointer = Math.min(lowestStackPointer, address);
        }
    }

    void opened(int descriptor, byte[] path) {
        opened.put(descriptor, new String(path, UTF_8));
    }

    /** A file has just been mapped, and its descriptor is about to be asked for. */
    void mapped(int descriptor, long offset, long address) {
        String path = isOurs ? null : local(opened.get(descriptor));
        mappedDescriptor = path != null && holds(path, offset, address) ? descriptor : -1;
    }

    @Override
    public List<MapsEntry> mappings(Task task) {
        List<MapsEntry> listed = isOurs ? List.of() : listed();
        List<MapsEntry> entries = new ArrayList<>();
        for (MapsEntry entry : listed.isEmpty() ? layout.mappings(programPath()) : listed) {
            String here = entry.name().startsWith("/") ? local(entry.name()) : null;
            entries.add(
                    here == null
                            ? entry
                            : new MapsEntry(
                                    entry.start(),
                                    entry.end(),
                                    entry.protection(),
                                    entry.shared(),
                                    entry.offset(),
                                    entry.inode(),
                                    here));
            if (entry.name().equals("[stack]")) {
                stackTop = entry.end();
                stackBottom = listed.isEmpty() ? entry.start() : entry.end() - GROWING_STACK_BYTES;
            }
        }
        isListed = !listed.isEmpty();
        return entries;
    }

    private List<MapsEntry> listed() {
        try {
            return MapsEntry.parse(new String(stub.file("/proc/" + stub.tid + "/maps"), UTF_8));
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new StubException("the stub's list of mappings is malformed");
        }
    }

    /** The program's file, by the name that its mappings have. */
    String programPath() {
        String here = local(program);
        return here != null ? here : program.startsWith("/") ? program : "/" + program;
    }

    @Override
    public List<Range> touched(Task task, List<Range> ranges, boolean copiedOnly) {
        List<Range> touched = new ArrayList<>();
        for (Range range : ranges) {
            // A program that has only just been loaded has changed none of its code.
            Region region = task.space().regionAt(range.start());
            if (!isListed && region != null && region.content() != null && !region.everWritable()) {
                continue;
            }
            boolean inStack = range.start() >= stackBottom && range.end() <= stackTop;
            long start = inStack ? Math.max(range.start(), (lowestStackPointer - BELOW_STACK) & -PAGE) : range.start();
            if (start < range.end() && (copiedOnly || range.end() - start <= MAX_IMAGE_BYTES)) {
                touched.add(new Range(start, range.end()));
            }
        }
        return touched;
    }

    @Override
    public @Nullable String mappedFile(Task task, MapsEntry entry) {
        // A file's first mapping decides: later ones hold data, which the loader has changed.
        return matching.computeIfAbsent(entry.name(), path -> holds(path, entry.offset(), entry.start()))
                ? entry.name()
                : null;
    }

    @Override
    public @Nullable String descriptor(Task task, int descriptor) {
        if (isOurs) {
            return super.descriptor(task, descriptor);
        }
        boolean offered = descriptor == mappedDescriptor;
        mappedDescriptor = -1;
        return offered ? local(opened.get(descriptor)) : null;
    }

    @Override
    public @Nullable String resolve(Task task, String path) {
        return isOurs ? super.resolve(task, path) : null;
    }

    @Override
    public long position(Task task, int descriptor) {
        return isOurs ? super.position(task, descriptor) : -1;
    }

    @Override
    public boolean appends(Task task, int descriptor) {
        return isOurs && super.appends(task, descriptor);
    }

    @Override
    public long stackLimit(Task task) {
        return isListed ? GROWING_STACK_BYTES : 0;
    }

    /** The regular file here that a path of the program's may stand for. */
    private @Nullable String local(@Nullable String path) {
        for (String candidate : path == null ? List.<String>of() : List.of(sysroot + path, path)) {
            try {
                if (Files.isRegularFile(Path.of(candidate))) {
                    return Path.of(candidate).toRealPath().toString();
                }
            } catch (IOException | InvalidPathException e) {
                // Try the next.
            }
        }
        return null;
    }

    private boolean holds(String path, long offset, long address) {
        if (local(path) == null) {
            return false;
        }
        try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
            byte[] page = new byte[PAGE];
            file.seek(offset);
            int count = file.read(page);
            return count > 0 && Arrays.equals(page, 0, count, stub.memory.bytes(address, count), 0, count);
        } catch (IOException e) {
            return false;
        }
    }
}
