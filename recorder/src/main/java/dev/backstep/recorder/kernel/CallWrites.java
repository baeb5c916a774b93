package dev.backstep.recorder.kernel;

import dev.backstep.arch.syscall.Errno;
import dev.backstep.arch.syscall.Write;
import dev.backstep.journal.Event;
import dev.backstep.recorder.kernel.Inspector.Range;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The writes of one system call: notes on entry what the kernel will overwrite, and records them on return. */
final class CallWrites {
    /** The most bytes that are compared before and after. */
    private static final int COMPARE_LIMIT = 16 << 20;

    private static final int MESSAGES_LIMIT = 1024;

    // The fields of a msghdr, in words. A mmsghdr adds one, for the message's length.
    private static final int NAME = 0;
    private static final int NAME_LENGTH = 1;
    private static final int VECTOR = 2;
    private static final int VECTOR_COUNT = 3;
    private static final int CONTROL = 4;
    private static final int CONTROL_LENGTH = 5;
    private static final int FLAGS = 6;
    private static final int MESSAGE_WORDS = 7;

    private final GuestMemory memory;
    private final Task task;
    private final long[] arguments;
    private final List<Write> writes;
    private final long since;
    private final @Nullable ByteBuffer[] before;

    CallWrites(GuestMemory memory, Task task, long[] arguments, List<Write> writes, long since) {
        this.memory = memory;
        this.task = task;
        this.arguments = arguments;
        this.writes = writes;
        this.since = since;
        this.before = new ByteBuffer[writes.size()];
        for (int i = 0; i < before.length; i++) {
            Write write = writes.get(i);
            long address = arguments[write.argument()];
            if (address != 0) {
                before[i] = switch (write.shape()) {
                    case IF_CHANGED ->
                        memory.view(task, address, (int)
                                Math.min(COMPARE_LIMIT, write.size().of(arguments, 0)));
                    case SIZED -> memory.view(task, next(write), Integer.BYTES);
                    case MESSAGE -> memory.view(task, address, MESSAGE_WORDS * memory.word);
                    case MESSAGES ->
                        memory.view(
                                task, address, (int) Math.min(MESSAGES_LIMIT, next(write) & 0xffffffffL) * stride());
                    default -> null;
                };
            }
        }
    }

    void record(long result) {
        for (int i = 0; i < before.length; i++) {
            Write write = writes.get(i);
            long address = arguments[write.argument()];
            ByteBuffer old = before[i];
            if (write.shape() == Write.Shape.IF_CHANGED) {
                if (old != null) {
                    changes(address, old);
                }
            } else if (write.shape() == Write.Shape.ALWAYS ? result != -Errno.EFAULT : !Errno.isError(result)) {
                succeeded(write, address, old == null ? ByteBuffer.allocate(0) : old, result);
            } else if (write.shape() == Write.Shape.SIZED && old != null) {
                // A buffer that is too small gets the length that it needs.
                changes(next(write), old);
            }
        }
    }

    private void succeeded(Write write, long address, ByteBuffer old, long result) {
        int word = memory.word;
        if (address == 0) {
            return;
        }
        switch (write.shape()) {
            case ON_SUCCESS, ALWAYS, IF_CHANGED -> wrote(address, write.size().of(arguments, result));
            case VECTOR -> vector(address, next(write), result);
            case SIZED -> sized(address, next(write), old.getInt(0));
            case MESSAGE -> message(address, old, 0, result);
            case MESSAGES -> {
                for (int i = 0; i < result; i++) {
                    long header = address + (long) i * stride();
                    long length = header + (long) MESSAGE_WORDS * word;
                    message(header, old, i * stride(), Integer.toUnsignedLong(memory.intAt(task, length)));
                    wrote(length, Integer.BYTES);
                }
            }
            case LENGTHS -> {
                for (long i = 0; i < result; i++) {
                    wrote(address + i * stride() + (long) MESSAGE_WORDS * word, Integer.BYTES);
                }
            }
            case INTERFACES -> sized(memory.wordAt(task, address + word), address, Integer.MAX_VALUE);
            case ATTRIBUTE -> {
                ByteBuffer request = memory.view(task, address, 12);
                wrote(request.getLong(0), Math.min(result, request.getInt(8)));
            }
        }
    }

    private void message(long header, ByteBuffer old, int at, long length) {
        long word = memory.word;
        long[] fields = memory.words(task, header, MESSAGE_WORDS);
        if (fields[NAME] != 0) {
            sized(fields[NAME], header + NAME_LENGTH * word, old.getInt(at + NAME_LENGTH * memory.word));
        }
        vector(fields[VECTOR], fields[VECTOR_COUNT], length);
        wrote(fields[CONTROL], fields[CONTROL_LENGTH]);
        wrote(header + CONTROL_LENGTH * word, (FLAGS - CONTROL_LENGTH) * word + Integer.BYTES);
    }

    private void sized(long address, long lengthAddress, int room) {
        wrote(address, Math.min(room, memory.intAt(task, lengthAddress)));
        wrote(lengthAddress, Integer.BYTES);
    }

    private void vector(long address, long count, long total) {
        for (Range range : memory.vector(task, address, count, total)) {
            wrote(range.start(), range.end() - range.start());
        }
    }

    private void changes(long address, ByteBuffer old) {
        byte[] now = GuestMemory.read(task, address, old.limit());
        for (int from = 0; from < now.length; from++) {
            int to = from;
            while (to < now.length && to - from < GuestMemory.PIECE && now[to] != old.get(to)) {
                to++;
            }
            if (from < to) {
                byte[] bytes = Arrays.copyOfRange(now, from, to);
                memory.wrote(task.space(), task.thread(), address + from, bytes, since, Event.Writer.SYSCALL);
                from = to - 1;
            }
        }
    }

    private void wrote(long address, long length) {
        memory.wrote(task, address, length, since, Event.Writer.SYSCALL);
    }

    private long next(Write write) {
        return arguments[write.argument() + 1];
    }

    private int stride() {
        return (MESSAGE_WORDS + 1) * memory.word;
    }
}
