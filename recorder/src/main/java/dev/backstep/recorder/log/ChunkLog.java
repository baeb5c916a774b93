package dev.backstep.recorder.log;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalWriter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntPredicate;

/** The chunk that the running thread is filling, by generated code and by the stepper alike. */
public final class ChunkLog {
    private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);
    private static final int CLOSED = -1;
    private static final int SMALLEST_REST_BYTES = 256 << 10;

    private final LogBuffers buffers;
    private final JournalWriter journal;
    private final Consumer<Chunk> closing;
    private final Map<Integer, long[]> unstated = new LinkedHashMap<>();

    private int buffer = CLOSED;
    private int thread;
    private long[] first = {};
    private int start;
    private int end;
    private long instructions;
    private long spentBytes;
    private IntPredicate isUsableSpare = spare -> false;

    /** A spare buffer that is held for the next chunk, and where its free part starts. */
    private int rest = CLOSED;

    private int restStart;

    /** Each chunk is shown to {@code closing} before it is written, which may write the events that lie inside it. */
    public ChunkLog(LogBuffers buffers, JournalWriter journal, Consumer<Chunk> closing) {
        this.closing = closing;
        this.buffers = buffers;
        this.journal = journal;
    }

    /** Later chunks go to spare buffers that pass this test, end to end, and may then get less room than was asked for. */
    public void useSpares(IntPredicate isUsable) {
        isUsableSpare = isUsable;
    }

    /** Starts a chunk that is full once it holds {@code roomBytes}, or as much as a buffer takes. */
    public void open(int thread, long[] registers, long roomBytes) {
        this.thread = thread;
        boolean goesOn = rest != CLOSED && isUsableSpare.test(rest);
        buffer = goesOn ? rest : buffers.take(isUsableSpare);
        rest = goesOn ? CLOSED : rest;
        if (first.length != registers.length) {
            first = new long[registers.length];
        }
        System.arraycopy(registers, 0, first, 0, registers.length);
        start = Math.max(goesOn ? restStart : 0, guard() - (int) Math.min(roomBytes, LogBuffers.BUFFER_BYTES));
        end = start;
        instructions = 0;
    }

    public boolean isOpen() {
        return buffer != CLOSED;
    }

    public boolean isFull() {
        return end >= guard();
    }

    /** Offsets in {@link #bytes}, like {@link #end} and {@link #guard}. */
    public int start() {
        return start;
    }

    public int end() {
        return end;
    }

    public int buffer() {
        return buffer;
    }

    public int guard() {
        return LogBuffers.guardOf(buffer);
    }

    public ByteBuffer bytes() {
        return buffers.bytes();
    }

    /** The registers that the open chunk started with. */
    public long[] firstRegisters() {
        return first.clone();
    }

    public long instructions() {
        return instructions;
    }

    /** The size of all closed chunks. It measures slices: unlike the clock, it is the same in every run. */
    public long spentBytes() {
        return spentBytes;
    }

    /** Takes note of what generated code has logged, or takes some of it back. */
    public void advance(int newEnd, long moreInstructions) {
        end = newEnd;
        instructions += moreInstructions;
    }

    /** Logs a block of one instruction, which turned the registers {@code before} into those {@code after}. */
    public void append(int block, byte[] logged, long[] before, long[] after) {
        int size = Integer.BYTES + logged.length;
        if (end + size <= guard() + LogBuffers.GUARD_BYTES / 2) {
            bytes().putInt(end, block).put(end + Integer.BYTES, logged);
            advance(end + size, 1);
            return;
        }
        close(before);
        stateOthers();
        ByteBuffer alone = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
        journal.chunk(thread, 1, before, after, alone.putInt(block).put(logged).flip(), () -> {});
        spentBytes += size;
        open(thread, after, 0);
    }

    public void close(long[] registers) {
        if (instructions == 0) {
            drop();
            return;
        }
        stateOthers();

        int full = buffer;
        buffer = CLOSED;
        spentBytes += end - start;
        ByteBuffer log = bytes().slice(start, end - start).order(ByteOrder.LITTLE_ENDIAN);
        closing.accept(new Chunk(thread, journal.position(), instructions, first, registers, log));
        Runnable release = () -> buffers.release(full);
        if (LogBuffers.isSpare(full)) {
            if (LogBuffers.guardOf(full) - end >= SMALLEST_REST_BYTES) {
                dropRest();
                buffers.hold(full);
                rest = full;
                restStart = end;
            }
            journal.chunkToKeep(thread, instructions, first, registers, log, release);
        } else {
            journal.chunk(thread, instructions, first, registers, log, release);
        }
    }

    /** Forgets the open chunk of a thread whose state is lost. The journal keeps the registers that it started with. */
    public void abandon() {
        drop();
        unstated.replace(thread, first.clone());
    }

    /** Forgets the open chunk, if there is one. */
    public void drop() {
        if (isOpen()) {
            buffers.release(buffer);
            buffer = CLOSED;
        }
    }

    /** Lets go of the buffer that is held for the next chunk, if there is one. */
    public void dropRest() {
        if (rest != CLOSED) {
            buffers.release(rest);
            rest = CLOSED;
        }
    }

    /**
     * Notes that a thread's registers were changed from outside. Mostly it runs next, and its chunk says as much.
     * Otherwise the array is read before any other thread's chunk is written.
     */
    public void changed(int changedThread, long[] registers) {
        unstated.put(changedThread, registers);
    }

    /** Writes the registers of every thread that was changed from outside. */
    public void stateAll() {
        for (Map.Entry<Integer, long[]> entry : unstated.entrySet()) {
            journal.chunk(entry.getKey(), 0, entry.getValue(), entry.getValue(), EMPTY, () -> {});
        }
        unstated.clear();
    }

    private void stateOthers() {
        unstated.remove(thread);
        stateAll();
    }
}
