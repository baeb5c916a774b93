package dev.backstep.journal;

import java.util.List;

/**
 * Something that happened between two instructions. Threads, processes, address spaces and backing objects are numbered
 * from 1 in order of appearance, and numbers are never reused, as the kernel's ids are.
 */
public sealed interface Event {
    /** An event that outlives trimming: it is kept in the catalogue as well as in its segment. */
    sealed interface Lasting extends Event {}

    /** A new process. It shares its parent's space after vfork. The first has parent 0, and an {@link Exec} follows. */
    record ProcessStarted(int process, int pid, int parent, int space) implements Lasting {}

    /** The process runs a new program in a new, empty space, whose mappings follow. */
    record Exec(int process, int thread, int space, byte[] path, List<byte[]> command, byte[] auxv)
            implements Lasting {}

    /** The process ended; {@code thread} is the one that exited or took the signal. Its space stays readable. */
    record ProcessEnded(int process, int thread, Exit exit) implements Lasting {}

    /** A new thread. A chunk that states its registers follows at the same position. */
    record ThreadStarted(int thread, int tid, int process) implements Lasting {}

    record ThreadEnded(int thread) implements Lasting {}

    /** A new space that starts as a copy of another: private memory branches, shared memory stays shared. */
    record SpaceForked(int space, int from) implements Lasting {}

    /**
     * Something that can be mapped: a file, or anonymous memory.
     *
     * @param content the stored file with its first contents (zeros past the end), {@link #ZEROS} or {@link #UNKNOWN}
     * @param external whether the kernel or an unrecorded process may change it unseen
     */
    record ObjectCreated(int object, int content, boolean external) implements Lasting {
        public static final int ZEROS = -1;
        public static final int UNKNOWN = -2;
    }

    /**
     * A mapping, in place of whatever lay there. Writes through a shared one change the object; a private one shows the
     * object until its own page is written. Object {@link #ANONYMOUS} is private zeros, and needs no creation.
     *
     * @param protection the kernel's bits: 1 read, 2 write, 4 execute
     * @param name a path, a name such as {@code [stack]}, or empty
     */
    record Mapped(
            int space, long address, long length, int protection, boolean shared, int object, long offset, String name)
            implements Lasting {
        public static final int ANONYMOUS = 0;

        // The bits of a protection.
        public static final int READ = 1;
        public static final int WRITE = 2;
        public static final int EXECUTE = 4;
    }

    record Unmapped(int space, long address, long length) implements Lasting {}

    record Protected(int space, long address, long length, int protection) implements Lasting {}

    /** Mappings move with their contents, in place of whatever lay at {@code to}, and leave a hole. */
    record Moved(int space, long from, long to, long length) implements Lasting {}

    /** Private pages are dropped, and show their object again. */
    record Discarded(int space, long address, long length) implements Lasting {}

    /** An object changed other than through a mapping, such as by a write to its file. */
    record ObjectWritten(int object, long offset, byte[] bytes) implements Lasting {}

    /**
     * The kernel or the debugger wrote to memory. It happened no earlier than position {@code since}, which is before
     * the event's own position only if other threads ran while a call was blocked.
     */
    record MemoryWritten(int space, int thread, long address, byte[] bytes, long since, Writer writer)
            implements Event {}

    /** Who wrote to memory. The ordinals are stored in journals: only append. */
    enum Writer {
        SYSCALL,
        SIGNAL,
        /** Exec's new stack, and the stores made as a thread starts or ends. */
        KERNEL,
        DEBUGGER
    }

    /**
     * The space's writable memory may have changed unseen: at this position (an unknown call or instruction), or, if
     * {@code ongoing}, at any time from here on (io_uring, asynchronous I/O).
     */
    record UnknownWrites(int space, int thread, boolean ongoing, String cause) implements Lasting {}

    /** A thread entered the kernel, by the instruction just before. */
    record SyscallEntered(int thread, int number, long[] arguments) implements Event {}

    /** The thread's last call returned; its writes come just before. */
    record SyscallReturned(int thread, long result) implements Event {}

    /**
     * A signal reached a thread. If it is handled, its frame and the handler's registers follow at the same position.
     *
     * @param code the kernel's {@code si_code}
     * @param address the faulting address, or 0
     * @param interrupted the address of the instruction that the thread would have run next
     */
    record Signal(int thread, int number, int code, long address, long interrupted, Outcome outcome) implements Event {}

    /** What came of a signal. The ordinals are stored in journals: only append. */
    enum Outcome {
        HANDLED,
        IGNORED,
        STOPPED,
        FATAL
    }

    /** Bytes written to the run's standard output (stream 1) or standard error (stream 2). */
    record Output(int thread, int stream, byte[] bytes) implements Event {}

    /** Bytes read from the run's standard input. */
    record Input(byte[] bytes) implements Lasting {}

    /** The thread ran instructions that are not in the journal. */
    record Gap(int thread, String cause) implements Lasting {}

    /** Data that belongs to one feature, such as the schedule; pieces with one key join in order. */
    record Attachment(String key, byte[] bytes) implements Lasting {}
}
