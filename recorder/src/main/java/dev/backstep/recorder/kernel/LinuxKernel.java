package dev.backstep.recorder.kernel;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.syscall.Effects;
import dev.backstep.arch.syscall.Errno;
import dev.backstep.arch.syscall.Role;
import dev.backstep.arch.syscall.Size;
import dev.backstep.arch.syscall.Syscall;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.arch.syscall.Write;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.kernel.Inspector.Range;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Linux, as the system call table describes it. A call's plain writes come straight from its row; a row's role sends it
 * on to the class that follows mappings, files or threads. One thread uses it, and only for tasks that are stopped.
 */
public final class LinuxKernel implements Kernel {
    /** Standard input outlives trimming, so only this many bytes of it are kept. */
    public static final long INPUT_LIMIT = 64 << 20;
    /** The key of an attachment which says that the run read more input than the journal holds. */
    public static final String INPUT_CUT = "input-cut";

    private static final int ARGUMENTS = 6;
    private static final int RLIMIT_STACK = 3;
    private static final int O_TRUNC = 01000;
    private static final int MSG_PEEK = 2;
    private static final int CLOSE_RANGE_UNSHARE = 2;
    private static final int CLOSE_RANGE_CLOEXEC = 4;
    private static final int IOC_READ = 0x80000000;
    /** The calls behind socketcall, from 1 on; send and recv are the longer forms without an address. */
    private static final List<String> SOCKET_CALLS = List.of(
            ("socket bind connect listen accept getsockname getpeername socketpair sendto recvfrom sendto recvfrom"
                            + " shutdown setsockopt getsockopt sendmsg recvmsg accept4 recvmmsg sendmmsg")
                    .split(" "));

    private final Architecture architecture;
    private final SyscallTable table;
    private final JournalWriter journal;
    private final Inspector inspector;
    private final GuestMemory memory;
    private final Set<AddressSpace> spaces = new LinkedHashSet<>();
    private final Map<Integer, Task> tasks = new HashMap<>();
    private final Map<Integer, RunningCall> interrupted = new HashMap<>();
    private final Snapshots snapshots;
    private final MappingCalls mappings;
    private final FileCalls files;
    private final ThreadStores threads;
    private int spaceCount;

    /** For processes on this machine. */
    public LinuxKernel(Architecture architecture, JournalWriter journal, Mode mode, FileCache cache) {
        this(architecture, journal, mode, cache, new ProcInspector());
    }

    public LinuxKernel(
            Architecture architecture, JournalWriter journal, Mode mode, FileCache cache, Inspector inspector) {
        this.architecture = architecture;
        this.table = architecture.syscalls();
        this.journal = journal;
        this.inspector = inspector;
        this.memory = new GuestMemory(architecture, journal, mode);
        BackingObjects objects = new BackingObjects(journal, cache, spaces, memory.recordsWrites);
        this.snapshots = new Snapshots(journal, inspector, memory, objects);
        this.mappings = new MappingCalls(inspector, objects, snapshots);
        this.files = new FileCalls(journal, inspector, memory, objects, tasks.values());
        this.threads = new ThreadStores(journal, memory, table);
    }

    @Override
    public Space newSpace() {
        AddressSpace space = new AddressSpace(++spaceCount, journal);
        spaces.add(space);
        return space;
    }

    @Override
    public Space fork(Space parent) {
        AddressSpace space = ((AddressSpace) parent).fork(++spaceCount);
        spaces.add(space);
        return space;
    }

    @Override
    public void describe(Task task) {
        tasks.put(task.thread(), task);
        threads.forget(task.thread());
        files.inherit(task, task, false);
        files.of(task).prune(task);
        snapshots.describe(task);
    }

    @Override
    public Call enter(Task task, int number, long[] arguments) {
        long[] values = Arrays.copyOf(arguments, ARGUMENTS);
        for (int i = 0; memory.word < Long.BYTES && i < ARGUMENTS; i++) {
            values[i] &= 0xffffffffL;
        }
        journal.event(new Event.SyscallEntered(task.thread(), number, values));
        Syscall call = table.get(number);
        Effects effects = call == null ? Effects.UNKNOWN : call.effects(values);
        if (effects.role() == Role.RESTART) {
            RunningCall earlier = interrupted.remove(task.thread());
            if (earlier != null) {
                return new RunningCall(task, number, earlier.arguments, earlier.effects);
            }
            // The call began before the recording did.
            effects = Effects.UNKNOWN;
        } else if (effects.role() == Role.SOCKET_CALL && values[0] >= 1 && values[0] <= SOCKET_CALLS.size()) {
            int which = (int) values[0];
            values = memory.words(task, values[1], ARGUMENTS);
            if (which == 9 || which == 10) {
                values[4] = 0;
            }
            effects = table.named(SOCKET_CALLS.get(which - 1)).usual();
        } else if (effects.role() == Role.MAP && table.constant("mmap_indirect") != 0) {
            values = memory.words(task, values[0], ARGUMENTS);
        } else if (effects.role() == Role.IOCTL && (values[1] & IOC_READ) != 0) {
            Write output = new Write(2, Write.Shape.IF_CHANGED, new Size.Constant(values[1] >>> 16 & 0x3fff));
            effects = new Effects(effects.blocking(), List.of(output), effects.coverage(), Role.IOCTL);
        }
        return new RunningCall(task, number, values, effects);
    }

    @Override
    public void signalFrame(Task task, long[] handlerRegisters) {
        if (memory.recordsWrites) {
            long top = architecture.registers().sp().value(handlerRegisters);
            long length = SignalFrames.length(architecture.name(), memory, task, top);
            memory.wrote(task, top, length, journal.position(), Event.Writer.SIGNAL);
        }
    }

    @Override
    public void threadStarted(Task child, Call clone) {
        RunningCall call = (RunningCall) clone;
        tasks.put(child.thread(), child);
        if (child.process() != call.task.process()) {
            files.inherit(child, call.task, call.request.has(ThreadStores.CLONE_FILES));
        }
        threads.started(call.task, child, call.request);
    }

    @Override
    public Consumer<Task> threadEnding(Task task) {
        tasks.remove(task.thread());
        interrupted.remove(task.thread());
        return threads.ending(task);
    }

    @Override
    public void processEnded(int process) {
        files.forget(process);
        tasks.values().removeIf(task -> task.process() == process);
    }

    @Override
    public void finalImage(Task task) {
        snapshots.finalImage(task);
    }

    @Override
    public boolean isPlainDescriptor(Task task, int descriptor, boolean writes) {
        return files.isPlain(task, descriptor, writes);
    }

    @Override
    public void debuggerWrote(Task task, long address, byte[] bytes) {
        memory.forced(AddressSpace.of(task), task.thread(), address, bytes, Event.Writer.DEBUGGER);
    }

    @Override
    public void forget(Space space) {
        spaces.remove((AddressSpace) space);
    }

    private final class RunningCall implements Call {
        private final Task task;
        private final int number;
        private final long[] arguments;
        private final Effects effects;
        private final @Nullable CallWrites writes;
        private final ThreadStores.Request request;
        private boolean hasWritten;

        RunningCall(Task task, int number, long[] arguments, Effects effects) {
            this.task = task;
            this.number = number;
            this.arguments = arguments;
            this.effects = effects;
            this.writes = memory.recordsWrites && !effects.writes().isEmpty()
                    ? new CallWrites(memory, task, arguments, effects.writes(), journal.position())
                    : null;
            this.request = switch (effects.role()) {
                case CLONE -> threads.clone(arguments);
                case CLONE3 -> threads.clone3(task, arguments[0]);
                default -> ThreadStores.Request.FORK;
            };
        }

        @Override
        public boolean mayBlock() {
            return switch (effects.blocking()) {
                case NEVER -> false;
                case UNLESS_FILE -> files.of(task).regularFile(task, descriptor(0)) == null;
                case MAYBE -> true;
            };
        }

        @Override
        public boolean mayWrite() {
            return writes != null && !hasWritten;
        }

        @Override
        public void wrote(long result) {
            if (writes != null && !hasWritten) {
                hasWritten = true;
                writes.record(result);
            }
        }

        @Override
        public void returned(long raw) {
            long result = raw;
            if (memory.word < Long.BYTES) {
                long signed = raw << 32 >> 32;
                result = Errno.isError(signed) ? signed : raw & 0xffffffffL;
            }
            wrote(result);
            if (Errno.isError(result)) {
                failed(result);
            } else if (effects.role() != Role.NONE) {
                followMappings(result);
                followDescriptors(result);
                followData(result);
            }
            if (memory.recordsWrites) {
                noteUnknownWrites(result);
            }
            journal.event(new Event.SyscallReturned(task.thread(), result));
        }

        private void failed(long result) {
            if (result == -Errno.ERESTART_RESTARTBLOCK) {
                interrupted.put(task.thread(), this);
            } else if (effects.role() == Role.CLOSE) {
                files.of(task).closed(descriptor(0));
            } else if (result == -Errno.ENOMEM && effects.role() == Role.PROTECT) {
                mappings.protect(task, arguments[0], arguments[1], (int) arguments[2], true);
            } else if (result == -Errno.ENOMEM && effects.role() == Role.ADVISE) {
                mappings.advised(task, arguments[0], arguments[1], (int) arguments[2]);
            }
        }

        private void followMappings(long result) {
            long[] a = arguments;
            switch (effects.role()) {
                case MAP -> mappings.mapped(task, a, a[5], result);
                case MAP_PAGES -> mappings.mapped(task, a, a[5] * AddressSpace.PAGE, result);
                case UNMAP -> AddressSpace.of(task).unmap(a[0], AddressSpace.pageUp(a[0] + a[1]));
                case PROTECT -> mappings.protect(task, a[0], a[1], (int) a[2], false);
                case REMAP -> mappings.remapped(task, a, result);
                case REMAP_PAGES -> mappings.pagesRemapped(task, a[0], a[1], a[3]);
                case BREAK -> mappings.movedBreak(task, a[0], result);
                case ADVISE -> mappings.advised(task, a[0], a[1], (int) a[2]);
                case SEGMENT -> mappings.segmentFound(a[0], a[2], result);
                case ATTACH -> mappings.attached(task, a[0] & 0xffffffffL, result);
                case DETACH -> mappings.detached(task, a[0]);
                case RESCAN -> mappings.rescan(task, result);
                case LIMIT -> limitSet(a[0], a[1]);
                case PROCESS_LIMIT -> limitSet(a[1], a[2]);
                case TID_ADDRESS -> threads.clearOnExit(task, a[0]);
                case ROBUST_LIST -> threads.robustList(task, a[0]);
                default -> {}
            }
        }

        private void followDescriptors(long result) {
            long[] a = arguments;
            switch (effects.role()) {
                case OPEN -> files.opened(task, a[0], a[1], (int) result);
                case OPEN_AT -> files.opened(task, a[1], a[2], (int) result);
                case OPEN_HOW ->
                    files.opened(task, a[1], memory.view(task, a[2], Long.BYTES).getLong(), (int) result);
                case CREATE -> files.opened(task, a[0], O_TRUNC, (int) result);
                case CLOSE -> files.of(task).closed(descriptor(0));
                case CLOSE_RANGE -> {
                    if ((a[2] & CLOSE_RANGE_UNSHARE) != 0) {
                        files.inherit(task, task, false);
                    }
                    if ((a[2] & CLOSE_RANGE_CLOEXEC) == 0) {
                        files.of(task).closed(a[0] & 0xffffffffL, a[1] & 0xffffffffL);
                    }
                }
                case DUPLICATE -> files.of(task).duplicated(descriptor(0), (int) result);
                case UNSHARE -> files.inherit(task, task, (a[0] & ThreadStores.CLONE_FILES) == 0);
                case TRUNCATE -> files.truncated(task, inspector.descriptor(task, descriptor(0)));
                case TRUNCATE_PATH -> files.truncatedByName(task, a[0]);
                case ALLOCATE ->
                    files.allocated(task, descriptor(0), (int) a[1], wide(2), wide(memory.word == Long.BYTES ? 3 : 4));
                default -> {}
            }
        }

        private void followData(long count) {
            long[] a = arguments;
            if (count == 0) {
                return;
            }
            switch (effects.role()) {
                case READ -> files.read(task, descriptor(0), buffer(count));
                case READ_VECTOR -> files.read(task, descriptor(0), vector(count));
                case RECEIVE ->
                    files.read(task, descriptor(0), buffer((a[3] & MSG_PEEK) != 0 ? 0 : Math.min(count, a[2])));
                case WRITE -> files.wrote(task, descriptor(0), buffer(count), FileCalls.CURRENT, count);
                case WRITE_AT -> files.wrote(task, descriptor(0), buffer(count), wide(3), count);
                case WRITE_VECTOR -> files.wrote(task, descriptor(0), vector(count), FileCalls.CURRENT, count);
                case WRITE_VECTOR_AT -> files.wrote(task, descriptor(0), vector(count), wide(3), count);
                case SEND_MESSAGE -> {
                    long[] header = memory.words(task, a[1], 4);
                    files.wrote(
                            task,
                            descriptor(0),
                            memory.vector(task, header[2], header[3], count),
                            FileCalls.CURRENT,
                            count);
                }
                case SEND_FILE -> {
                    long from = a[2] == 0 ? FileCalls.CURRENT : memory.wordAt(task, a[2]) - count;
                    files.copied(task, descriptor(1), from, descriptor(0), FileCalls.CURRENT, count);
                }
                case COPY_RANGE ->
                    files.copied(task, descriptor(0), offset(a[1], count), descriptor(2), offset(a[3], count), count);
                case WRITE_PROCESS -> files.wroteProcess(task, (int) a[0], memory.vector(task, a[3], a[4], count));
                default -> {}
            }
        }

        private void noteUnknownWrites(long result) {
            AddressSpace space = AddressSpace.of(task);
            boolean unknown = switch (effects.coverage()) {
                // A call that meets a bad address may have written what lay before it.
                case COMPLETE -> result == -Errno.EFAULT && writes != null;
                case UNKNOWN -> result != -Errno.ENOSYS && !(effects.role() == Role.IOCTL && Errno.isError(result));
                case ASYNCHRONOUS -> !Errno.isError(result) && !space.asynchronous;
            };
            if (unknown) {
                boolean ongoing = effects.coverage() == Effects.Coverage.ASYNCHRONOUS;
                space.asynchronous |= ongoing;
                String request = effects.role() == Role.IOCTL ? " 0x" + Integer.toHexString((int) arguments[1]) : "";
                journal.event(
                        new Event.UnknownWrites(space.number(), task.thread(), ongoing, table.name(number) + request));
            }
        }

        private void limitSet(long resource, long limit) {
            if ((int) resource == RLIMIT_STACK && limit != 0) {
                snapshots.extendStack(task);
            }
        }

        private int descriptor(int argument) {
            return (int) arguments[argument];
        }

        /** A 64-bit argument, which takes two registers on a 32-bit machine. */
        private long wide(int argument) {
            return memory.word == Long.BYTES
                    ? arguments[argument]
                    : arguments[argument] | arguments[argument + 1] << 32;
        }

        /** Where a copy began, from the offset that it has moved on. */
        private long offset(long address, long count) {
            return address == 0
                    ? FileCalls.CURRENT
                    : memory.view(task, address, Long.BYTES).getLong() - count;
        }

        private List<Range> buffer(long count) {
            return List.of(new Range(arguments[1], arguments[1] + count));
        }

        private List<Range> vector(long count) {
            return memory.vector(task, arguments[1], arguments[2], count);
        }
    }
}
