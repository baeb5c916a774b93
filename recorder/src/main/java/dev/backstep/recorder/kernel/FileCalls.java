package dev.backstep.recorder.kernel;

import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.FileStatus;
import dev.backstep.recorder.kernel.Inspector.Range;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows data through descriptors: the run's input and output, and changes to files that are mapped. */
final class FileCalls {
    /** Stands for the descriptor's own file position. */
    static final long CURRENT = -1;

    private static final int O_TRUNC = 01000;
    private static final int PATH_MAX = 4096;
    /** Room for the longest name of a descriptor. */
    private static final int ALIAS_MAX = 24;

    private static final int FALLOC_FL_KEEP_SIZE = 1;
    private static final int FALLOC_FL_MOVES = 0x8 | 0x20;
    private static final List<String> STREAM_NAMES = List.of("/dev/stdin", "/dev/stdout", "/dev/stderr");

    private final JournalWriter journal;
    private final Inspector inspector;
    private final GuestMemory memory;
    private final BackingObjects objects;
    private final Map<Integer, Descriptors> byProcess = new HashMap<>();
    private final Collection<Task> tasks;
    private long inputBytes;

    FileCalls(
            JournalWriter journal,
            Inspector inspector,
            GuestMemory memory,
            BackingObjects objects,
            Collection<Task> tasks) {
        this.journal = journal;
        this.inspector = inspector;
        this.memory = memory;
        this.objects = objects;
        this.tasks = tasks;
    }

    Descriptors of(Task task) {
        Descriptors descriptors = byProcess.get(task.process());
        if (descriptors == null) {
            descriptors = new Descriptors(inspector);
            for (int stream = 0; stream < STREAM_NAMES.size(); stream++) {
                descriptors.opened(stream, stream);
            }
            byProcess.put(task.process(), descriptors);
        }
        return descriptors;
    }

    /** Gives a process the descriptors of another, or of itself, to share or as a copy. */
    void inherit(Task heir, Task from, boolean share) {
        byProcess.put(heir.process(), share ? of(from) : of(from).copy());
    }

    void forget(int process) {
        byProcess.remove(process);
    }

    void opened(Task task, long pathAddress, long flags, int descriptor) {
        Descriptors descriptors = of(task);
        String name = GuestMemory.string(task, pathAddress, ALIAS_MAX);
        int alias = STREAM_NAMES.indexOf(name);
        if (name.startsWith("/dev/fd/") || name.startsWith("/proc/self/fd/")) {
            String number = name.substring(name.indexOf("/fd/") + "/fd/".length());
            alias = number.matches("[0-9]{1,9}") ? Integer.parseInt(number) : -1;
        }
        descriptors.opened(descriptor, descriptors.stream(alias));
        if ((flags & O_TRUNC) != 0) {
            truncated(task, inspector.descriptor(task, descriptor));
        }
    }

    /** See {@link Kernel#isPlainDescriptor}. */
    boolean isPlain(Task task, int descriptor, boolean writes) {
        FileStatus file = of(task).regularFile(task, descriptor);
        if (file == null) {
            return of(task).isNullOrZero(descriptor);
        }
        return !writes || !(looksLikeMemory(file) || objects.changing(file.id()) != null);
    }

    private static boolean looksLikeMemory(FileStatus file) {
        return file.size() == 0 && (file.mode() & 0777) == 0600 && file.id().device() >>> 32 == 0;
    }

    void read(Task task, int descriptor, List<Range> buffers) {
        if (of(task).stream(descriptor) == 0) {
            GuestMemory.read(task, buffers, this::input);
        }
    }

    void wrote(Task task, int descriptor, List<Range> buffers, long offset, long count) {
        int stream = of(task).stream(descriptor);
        if (stream > 0) {
            GuestMemory.read(task, buffers, bytes -> journal.event(new Event.Output(task.thread(), stream, bytes)));
        }
        FileStatus file = of(task).regularFile(task, descriptor);
        if (file != null && looksLikeMemory(file)) {
            wroteMemory(task, descriptor, offset, count);
        }
        fileChanged(task, descriptor, offset, count);
    }

    /** The kernel moved bytes from one descriptor to another. Each offset is where they began, or {@link #CURRENT}. */
    void copied(Task task, int from, long fromOffset, int to, long toOffset, long count) {
        int stream = of(task).stream(to);
        boolean input = of(task).stream(from) == 0;
        if (stream > 0 || input) {
            Consumer<byte[]> sink = bytes -> {
                if (input) {
                    input(bytes);
                }
                if (stream > 0) {
                    journal.event(new Event.Output(task.thread(), stream, bytes));
                }
            };
            if (!readBack(task, from, fromOffset, count, sink) && !readBack(task, to, toOffset, count, sink) && input) {
                cutInput();
            }
        }
        fileChanged(task, to, toOffset, count);
    }

    void truncatedByName(Task task, long pathAddress) {
        truncated(task, inspector.resolve(task, GuestMemory.string(task, pathAddress, PATH_MAX)));
    }

    void truncated(Task task, @Nullable String path) {
        FileStatus status = path == null ? null : FileStatus.of(path);
        BackingObject object = status == null ? null : objects.changing(status.id());
        if (status != null && object != null) {
            objects.resized(task, object, status.size());
        }
    }

    void allocated(Task task, int descriptor, int mode, long offset, long length) {
        if ((mode & ~FALLOC_FL_KEEP_SIZE) != 0) {
            FileStatus file = of(task).regularFile(task, descriptor);
            BackingObject object = file == null ? null : objects.changing(file.id());
            String path = inspector.descriptor(task, descriptor);
            if (object != null && path != null) {
                truncated(task, path);
                objects.rewritten(task, object, path, offset, (mode & FALLOC_FL_MOVES) != 0 ? object.size : length);
            }
        }
        truncated(task, inspector.descriptor(task, descriptor));
    }

    /** Records bytes that a task put into the memory of a process, if that is one of ours. */
    void wroteProcess(Task writer, int pid, List<Range> targets) {
        for (Task target : tasks) {
            if (target.tid() == pid || target.pid() == pid) {
                for (Range range : targets) {
                    for (long at = range.start(); at < range.end(); at += GuestMemory.PIECE) {
                        byte[] bytes =
                                GuestMemory.read(target, at, (int) Math.min(GuestMemory.PIECE, range.end() - at));
                        memory.forced(AddressSpace.of(target), writer.thread(), at, bytes, Event.Writer.SYSCALL);
                    }
                }
                return;
            }
        }
    }

    /** For a file that looks like /proc/PID/mem. */
    private void wroteMemory(Task task, int descriptor, long offset, long count) {
        String path = inspector.descriptor(task, descriptor);
        String name = path == null ? "" : BackingObjects.linkText(path);
        if (name.startsWith("/proc/") && name.endsWith("/mem")) {
            long start = startOf(task, descriptor, offset, count);
            wroteProcess(task, Integer.parseInt(name.split("/", -1)[2]), List.of(new Range(start, start + count)));
        }
    }

    private void fileChanged(Task task, int descriptor, long offset, long count) {
        FileStatus file = of(task).regularFile(task, descriptor);
        BackingObject object = file == null ? null : objects.changing(file.id());
        String path = object == null ? null : inspector.descriptor(task, descriptor);
        if (object != null && path != null) {
            // On Linux, even pwrite appends to a file that was opened for appending.
            FileStatus now = offset != CURRENT && inspector.appends(task, descriptor) ? FileStatus.of(path) : null;
            long start = now != null ? now.size() - count : startOf(task, descriptor, offset, count);
            objects.rewritten(task, object, path, start, count);
        }
    }

    private long startOf(Task task, int descriptor, long offset, long count) {
        return offset == CURRENT ? inspector.position(task, descriptor) - count : offset;
    }

    private boolean readBack(Task task, int descriptor, long offset, long count, Consumer<byte[]> sink) {
        String path = inspector.descriptor(task, descriptor);
        if (path == null || of(task).regularFile(task, descriptor) == null) {
            return false;
        }
        try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
            file.seek(startOf(task, descriptor, offset, count));
            for (long left = count; left > 0; left -= GuestMemory.PIECE) {
                byte[] bytes = new byte[(int) Math.min(GuestMemory.PIECE, left)];
                file.readFully(bytes);
                sink.accept(bytes);
            }
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private void input(byte[] bytes) {
        if (inputBytes + bytes.length > LinuxKernel.INPUT_LIMIT) {
            cutInput();
        } else if (bytes.length > 0) {
            inputBytes += bytes.length;
            journal.event(new Event.Input(bytes));
        }
    }

    private void cutInput() {
        if (inputBytes <= LinuxKernel.INPUT_LIMIT) {
            journal.event(new Event.Attachment(LinuxKernel.INPUT_CUT, new byte[] {1}));
            inputBytes = LinuxKernel.INPUT_LIMIT + 1;
        }
    }
}
