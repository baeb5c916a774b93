package dev.backstep.recorder.translate;

import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.kernel.Space;
import dev.backstep.recorder.kernel.Task;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.log.TappedJournal;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.collections.IntArrayList;

/**
 * System calls that generated code makes by itself, with no stop. It notes each with the bytes that it read or wrote,
 * and as the chunk closes they go through the kernel model like any other.
 *
 * <p>Such a call must not wait for another thread, as none can run meanwhile, and must change no mapping, signal or
 * descriptor. So reads and writes qualify only on a descriptor that an ordinary call has just shown to be plain.
 */
public final class QuickCalls {
    // The shared area: a cursor, a rule for each call number, a byte for each descriptor, and then the notes.
    static final int CURSOR_AT = 0;
    static final int RULES_AT = 64;
    static final int NUMBERS = 512;
    static final int DESCRIPTORS_AT = RULES_AT + NUMBERS * Integer.BYTES;
    static final int DESCRIPTORS = 1024;
    static final int NOTES_AT = 4096;
    static final int MAX_DATA_BYTES = 128 << 10;
    /** A call is made only if its note starts before this. */
    static final int LAST_NOTE_AT = LogBuffers.CALL_BYTES - MAX_DATA_BYTES - 4096;

    // A note. The data follows, and is padded to a whole word.
    static final int LOG_POINTER_AT = 0;
    static final int NUMBER_AT = 8;
    static final int ARGUMENTS_AT = 16;
    static final int RESULT_AT = 64;
    static final int DATA_LENGTH_AT = 72;
    static final int DATA_AT = 80;

    // A rule has flags in its first byte, the number of the argument that points to the data in its second, and then
    // the data's size.
    static final int READS = 1;
    /** The data is what the call is given, not what it returns. */
    static final int WRITES = 2;
    /** The next argument limits the data's size, and the result gives it. */
    static final int COUNTED = 4;

    private static final int ALLOWED = 8;

    private record Rule(String name, int flags, int pointer, int bytes) {}

    private static final List<Rule> RULES = List.of(
            new Rule("read", READS | COUNTED, 1, 0),
            new Rule("pread64", READS | COUNTED, 1, 0),
            new Rule("write", WRITES | COUNTED, 1, 0),
            new Rule("pwrite64", WRITES | COUNTED, 1, 0),
            new Rule("getdents64", COUNTED, 1, 0),
            new Rule("readlink", COUNTED, 1, 0),
            new Rule("readlinkat", COUNTED, 2, 0),
            new Rule("getcwd", COUNTED, 0, 0),
            new Rule("stat", 0, 1, 144),
            new Rule("lstat", 0, 1, 144),
            new Rule("fstat", 0, 1, 144),
            new Rule("newfstatat", 0, 2, 144),
            new Rule("statx", 0, 4, 256),
            new Rule("clock_gettime", 0, 1, 16),
            new Rule("getrusage", 0, 1, 144),
            new Rule("lseek", 0, 0, 0),
            new Rule("access", 0, 0, 0),
            new Rule("faccessat", 0, 0, 0),
            new Rule("faccessat2", 0, 0, 0),
            new Rule("getpid", 0, 0, 0),
            new Rule("getppid", 0, 0, 0),
            new Rule("gettid", 0, 0, 0),
            new Rule("getuid", 0, 0, 0),
            new Rule("geteuid", 0, 0, 0),
            new Rule("getgid", 0, 0, 0),
            new Rule("getegid", 0, 0, 0));

    private final ByteBuffer area;
    private final Kernel kernel;
    private final TappedJournal journal;
    private final IntArrayList plain = new IntArrayList();
    private int plainFor;

    public QuickCalls(LogBuffers buffers, SyscallTable table, Kernel kernel, TappedJournal journal) {
        this.area = buffers.calls();
        this.kernel = kernel;
        this.journal = journal;
        area.put(0, new byte[NOTES_AT]);
        for (Rule rule : RULES) {
            area.putInt(
                    ruleAt(table.number(rule.name()).orElseThrow()),
                    ALLOWED | rule.flags() | rule.pointer() << 8 | rule.bytes() << 16);
        }
        discard();
    }

    /** From now on every call stops. */
    public void disable() {
        area.put(RULES_AT, new byte[NUMBERS * Integer.BYTES]);
    }

    /** A thread is about to run. What is known of descriptors holds for one process only. */
    public void switchTo(GuestThread thread) {
        if (thread.process() != plainFor) {
            forgetDescriptors();
            plainFor = thread.process();
        }
    }

    /** A call is about to be made with a stop. Unless it is one of ours, it may change what descriptors stand for. */
    public void stopped(GuestThread thread, int number, long[] arguments) {
        int rule = number >= 0 && number < NUMBERS ? area.getInt(ruleAt(number)) : 0;
        int access = rule & (READS | WRITES);
        long descriptor = arguments[0];
        if (rule == 0) {
            forgetDescriptors();
        } else if (access != 0
                && descriptor >= 0
                && descriptor < DESCRIPTORS
                && kernel.isPlainDescriptor(thread, (int) descriptor, access == WRITES)) {
            int at = DESCRIPTORS_AT + (int) descriptor;
            if (area.get(at) == 0) {
                plain.addInt(at);
            }
            area.put(at, (byte) (area.get(at) | access));
        }
    }

    /** Writes the events of the calls that lie in the chunk that is about to be closed. */
    public void drain(GuestThread thread) {
        int end = area.getInt(CURSOR_AT);
        long[] arguments = new long[6];
        for (int note = NOTES_AT; note < end; ) {
            int number = area.getInt(note + NUMBER_AT);
            int length = area.getInt(note + DATA_LENGTH_AT);
            for (int i = 0; i < arguments.length; i++) {
                arguments[i] = area.getLong(note + ARGUMENTS_AT + 8 * i);
            }
            Task then = new Noted(thread, arguments[area.get(ruleAt(number) + 1)], note + DATA_AT, length);
            journal.lookAhead(area.getLong(note + LOG_POINTER_AT) >>> 32);
            kernel.enter(then, number, arguments).returned(area.getLong(note + RESULT_AT));
            note += DATA_AT + ((length + 7) & -8);
        }
        journal.lookAhead(0);
        discard();
    }

    /** Forgets the calls of a chunk that is given up. */
    public void discard() {
        area.putInt(CURSOR_AT, NOTES_AT);
    }

    private void forgetDescriptors() {
        for (int i = 0; i < plain.size(); i++) {
            area.put(plain.getInt(i), (byte) 0);
        }
        plain.clear();
    }

    private static int ruleAt(int number) {
        return RULES_AT + number * Integer.BYTES;
    }

    /** A thread as it was when it made a call: of its memory, there is just the call's data. */
    private final class Noted implements Task {
        private final GuestThread thread;
        private final long address;
        private final int at;
        private final int length;

        Noted(GuestThread thread, long address, int at, int length) {
            this.thread = thread;
            this.address = address;
            this.at = at;
            this.length = length;
        }

        @Override
        public int read(long from, byte[] into, int offset, int wanted) {
            long skipped = from - address;
            if (skipped < 0 || skipped >= length) {
                return 0;
            }
            int count = (int) Math.min(wanted, length - skipped);
            area.get(at + (int) skipped, into, offset, count);
            return count;
        }

        @Override
        public int thread() {
            return thread.thread();
        }

        @Override
        public int process() {
            return thread.process();
        }

        @Override
        public int tid() {
            return thread.tid();
        }

        @Override
        public int pid() {
            return thread.pid();
        }

        @Override
        public Space space() {
            return thread.space();
        }
    }
}
