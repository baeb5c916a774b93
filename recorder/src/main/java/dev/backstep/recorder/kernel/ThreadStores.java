package dev.backstep.recorder.kernel;

import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The stores that the kernel makes as a thread starts and ends: its id, and the robust futexes that it still holds. */
final class ThreadStores {
    static final long CLONE_FILES = 0x400;

    private static final long CLONE_PIDFD = 0x1000;
    private static final long CLONE_PARENT_SETTID = 0x100000;
    private static final long CLONE_CHILD_CLEARTID = 0x200000;
    private static final long CLONE_CHILD_SETTID = 0x1000000;

    private static final int FUTEX_WAITERS = 0x80000000;
    private static final int FUTEX_OWNER_DIED = 0x40000000;
    private static final int FUTEX_TID_MASK = 0x3fffffff;
    private static final int ROBUST_LIST_LIMIT = 2048;

    /** What a call that makes a thread or process asks for. */
    record Request(long flags, long pidDescriptor, long parentTid, long childTid) {
        static final Request FORK = new Request(0, 0, 0, 0);

        boolean has(long flag) {
            return (flags & flag) != 0;
        }
    }

    private final JournalWriter journal;
    private final GuestMemory memory;
    private final SyscallTable table;
    private final Map<Integer, Long> clearedOnExit = new HashMap<>();
    private final Map<Integer, Long> robustLists = new HashMap<>();

    ThreadStores(JournalWriter journal, GuestMemory memory, SyscallTable table) {
        this.journal = journal;
        this.memory = memory;
        this.table = table;
    }

    Request clone(long[] arguments) {
        return new Request(
                arguments[table.constant("clone_flags")],
                arguments[2],
                arguments[2],
                arguments[table.constant("clone_child_tid")]);
    }

    Request clone3(Task task, long address) {
        ByteBuffer fields = memory.view(task, address, 4 * Long.BYTES);
        return new Request(fields.getLong(0), fields.getLong(8), fields.getLong(24), fields.getLong(16));
    }

    void started(Task parent, Task child, Request request) {
        if (request.has(CLONE_PARENT_SETTID)) {
            stored(parent, request.parentTid(), Event.Writer.SYSCALL);
        }
        if (request.has(CLONE_PIDFD)) {
            stored(parent, request.pidDescriptor(), Event.Writer.SYSCALL);
        }
        if (request.has(CLONE_CHILD_SETTID)) {
            stored(child, request.childTid(), Event.Writer.KERNEL);
        }
        if (request.has(CLONE_CHILD_CLEARTID)) {
            clearOnExit(child, request.childTid());
        }
    }

    void clearOnExit(Task task, long address) {
        clearedOnExit.put(task.thread(), address);
    }

    void robustList(Task task, long head) {
        robustLists.put(task.thread(), head);
    }

    void forget(int thread) {
        clearedOnExit.remove(thread);
        robustLists.remove(thread);
    }

    Consumer<Task> ending(Task task) {
        int thread = task.thread();
        List<Long> addresses = new ArrayList<>();
        for (long futex : robustFutexes(task)) {
            int value = memory.intAt(task, futex);
            Mapping mapping = AddressSpace.of(task).at(futex);
            if (mapping == null || (value & FUTEX_TID_MASK) != task.tid()) {
                continue;
            }
            if (mapping.has(Mapping.SHARED)) {
                // Another process will see this store, though no thread may be left in this space to read it through.
                byte[] bytes = memory.intBytes((value & FUTEX_WAITERS) | FUTEX_OWNER_DIED);
                memory.wrote(task.space(), thread, futex, bytes, journal.position(), Event.Writer.KERNEL);
                AddressSpace.of(task).dueStores.put(futex, bytes);
            } else {
                addresses.add(futex);
            }
        }
        addresses.add(clearedOnExit.getOrDefault(thread, 0L));
        forget(thread);
        long since = journal.position();
        return survivor -> {
            AddressSpace.of(survivor).dueStores.clear();
            for (long address : addresses) {
                Mapping mapping = AddressSpace.of(survivor).at(address);
                if (mapping != null && (mapping.protection() & Mapping.WRITE) != 0) {
                    byte[] bytes = GuestMemory.read(survivor, address, Integer.BYTES);
                    if (bytes.length > 0) {
                        memory.wrote(survivor.space(), thread, address, bytes, since, Event.Writer.KERNEL);
                    }
                }
            }
        };
    }

    private List<Long> robustFutexes(Task task) {
        List<Long> futexes = new ArrayList<>();
        long head = robustLists.getOrDefault(task.thread(), 0L);
        if (head != 0 && memory.recordsWrites) {
            long[] fields = memory.words(task, head, 3);
            long offset = memory.word == Long.BYTES ? fields[1] : (int) fields[1];
            // The lowest bit of a link marks priority inheritance.
            long entry = fields[0] & ~1;
            while (entry != head && entry != 0 && futexes.size() < ROBUST_LIST_LIMIT) {
                futexes.add(entry + offset);
                entry = memory.wordAt(task, entry) & ~1;
            }
            if (fields[2] != 0) {
                futexes.add((fields[2] & ~1) + offset);
            }
        }
        return futexes;
    }

    private void stored(Task task, long address, Event.Writer writer) {
        memory.wrote(task, address, Integer.BYTES, journal.position(), writer);
    }
}
