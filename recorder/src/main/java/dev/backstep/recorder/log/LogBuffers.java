package dev.backstep.recorder.log;

import dev.backstep.linux.SharedMemory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;

/**
 * The buffers that the program logs into while the journal compresses earlier ones. Each is followed by a guard, which
 * the program cannot touch: running into it is how generated code finds that its log is full.
 */
public final class LogBuffers implements AutoCloseable {
    public static final int COUNT = 8;
    public static final int BUFFER_BYTES = 2 << 20;
    /** No record that generated code writes is longer, so none reaches over the guard. */
    public static final int GUARD_BYTES = 512 << 10;

    /** After the buffers comes the place where generated code notes the system calls that it makes. */
    public static final int CALLS_AT = COUNT * (BUFFER_BYTES + GUARD_BYTES);

    public static final int CALL_BYTES = 1 << 20;
    /** Then come the countdowns of the instructions that a schedule has asked to count. */
    public static final int COUNTDOWNS_AT = CALLS_AT + CALL_BYTES;

    public static final int COUNTDOWNS = 4096;
    public static final int BYTES = COUNTDOWNS_AT + COUNTDOWNS * Integer.BYTES;

    private final SharedMemory memory = new SharedMemory(BYTES);
    private final BlockingDeque<Integer> free = new LinkedBlockingDeque<>();

    public LogBuffers() {
        for (int i = 0; i < COUNT; i++) {
            free.add(i);
        }
    }

    /** The offset at which a buffer ends and its guard starts. */
    public static int guardOf(int buffer) {
        return buffer * (BUFFER_BYTES + GUARD_BYTES) + BUFFER_BYTES;
    }

    public SharedMemory memory() {
        return memory;
    }

    public IntBuffer countdowns() {
        return bytes().slice(COUNTDOWNS_AT, BYTES - COUNTDOWNS_AT)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asIntBuffer();
    }

    public ByteBuffer calls() {
        return bytes().slice(CALLS_AT, CALL_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    }

    ByteBuffer bytes() {
        return memory.bytes();
    }

    /** Waits for the buffer that was freed last, which is the likeliest to be in the CPU's cache. */
    int take() {
        try {
            return free.takeFirst();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted while waiting for the journal", e);
        }
    }

    void release(int buffer) {
        free.addFirst(buffer);
    }

    /** Frees the memory, unless the journal may still be reading it. */
    @Override
    public void close() {
        if (free.size() == COUNT) {
            memory.close();
        }
    }
}
