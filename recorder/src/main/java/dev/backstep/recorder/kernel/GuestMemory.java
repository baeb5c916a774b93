package dev.backstep.recorder.kernel;

import dev.backstep.arch.Architecture;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.kernel.Inspector.Range;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Reads a task's memory in its architecture's terms, and records what was written to it. */
final class GuestMemory {
    /** The most bytes that go in one event. */
    static final int PIECE = 1 << 18;

    private static final int IOV_MAX = 1024;

    /** The size of a pointer. */
    final int word;
    /** False for a branch trace, which holds no writes. */
    final boolean recordsWrites;

    private final ByteOrder order;
    private final JournalWriter journal;

    GuestMemory(Architecture architecture, JournalWriter journal, Mode mode) {
        this.word = architecture.pointerBytes();
        this.order = architecture.byteOrder();
        this.journal = journal;
        this.recordsWrites = mode == Mode.FULL;
    }

    /** As many of the bytes as can be read. */
    static byte[] read(Task task, long address, int length) {
        byte[] bytes = new byte[length];
        int count = length == 0 ? 0 : task.read(address, bytes, 0, length);
        return count == length ? bytes : Arrays.copyOf(bytes, Math.max(count, 0));
    }

    /** Hands over the bytes of some ranges, a piece at a time. */
    static void read(Task task, List<Range> ranges, Consumer<byte[]> consumer) {
        for (Range range : ranges) {
            for (long at = range.start(); at < range.end(); at += PIECE) {
                consumer.accept(read(task, at, (int) Math.min(PIECE, range.end() - at)));
            }
        }
    }

    static String string(Task task, long address, int limit) {
        byte[] bytes = read(task, address, limit);
        int length = 0;
        while (length < bytes.length && bytes[length] != 0) {
            length++;
        }
        return new String(bytes, 0, length, StandardCharsets.UTF_8);
    }

    /** A structure, with zeros for what cannot be read. */
    ByteBuffer view(Task task, long address, int length) {
        byte[] bytes = new byte[length];
        if (address != 0 && length > 0) {
            task.read(address, bytes, 0, length);
        }
        return ByteBuffer.wrap(bytes).order(order);
    }

    long wordAt(Task task, long address) {
        return words(task, address, 1)[0];
    }

    long[] words(Task task, long address, int count) {
        ByteBuffer bytes = view(task, address, count * word);
        long[] words = new long[count];
        for (int i = 0; i < count; i++) {
            words[i] = word == Long.BYTES ? bytes.getLong() : Integer.toUnsignedLong(bytes.getInt());
        }
        return words;
    }

    int intAt(Task task, long address) {
        return view(task, address, Integer.BYTES).getInt();
    }

    byte[] intBytes(int value) {
        return ByteBuffer.allocate(Integer.BYTES).order(order).putInt(value).array();
    }

    /** The first {@code total} bytes of an iovec array's buffers. */
    List<Range> vector(Task task, long address, long count, long total) {
        long[] words = words(task, address, 2 * Math.max(0, Math.min((int) count, IOV_MAX)));
        List<Range> ranges = new ArrayList<>();
        long left = total;
        for (int i = 0; i < words.length && left > 0; i += 2) {
            long length = Math.min(left, words[i + 1]);
            ranges.add(new Range(words[i], words[i] + length));
            left -= length;
        }
        return ranges;
    }

    /** Records that a range now holds what it does. A null address stands for an output that was not asked for. */
    void wrote(Task task, long address, long length, long since, Event.Writer writer) {
        for (long done = 0; recordsWrites && address != 0 && done < length; done += PIECE) {
            byte[] bytes = read(task, address + done, (int) Math.min(PIECE, length - done));
            if (bytes.length == 0) {
                break;
            }
            wrote(task.space(), task.thread(), address + done, bytes, since, writer);
        }
    }

    void wrote(Space space, int thread, long address, byte[] bytes, long since, Event.Writer writer) {
        if (recordsWrites) {
            journal.event(new Event.MemoryWritten(space.number(), thread, address, bytes, since, writer));
        }
    }

    /** Records a write that took no notice of protection. A journal has writes only to writable mappings. */
    void forced(AddressSpace space, int thread, long address, byte[] bytes, Event.Writer writer) {
        long start = address & -AddressSpace.PAGE;
        List<Mapping> closed = space.within(start, AddressSpace.pageUp(address + bytes.length));
        closed.removeIf(mapping -> (mapping.protection() & Mapping.WRITE) != 0);
        for (Mapping mapping : closed) {
            space.protect(mapping.start(), mapping.end(), mapping.protection() | Mapping.WRITE);
        }
        wrote(space, thread, address, bytes, journal.position(), writer);
        for (Mapping mapping : closed) {
            space.protect(mapping.start(), mapping.end(), mapping.protection());
        }
        space.changed(address, address + bytes.length);
    }
}
