package dev.backstep.recorder.log;

import dev.backstep.linux.SharedMemory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.IntPredicate;

/**
 * The buffers that the program logs into. Each is followed by a guard, which the program cannot touch: running into it is
 * how generated code finds that its log is full.
 *
 * <p>A few are <i>working</i> buffers, which come back as soon as the journal has compressed or copied them. A flight
 * recorder also has <i>spare</i> ones, which its window keeps as they are: copying the log would take longer than writing
 * it.
 */
public final class LogBuffers implements AutoCloseable {
    public static final int BUFFER_BYTES = 6 << 20;

    /** No record that generated code writes is longer, so none reaches over the guard. */
    public static final int GUARD_BYTES = 512 << 10;

    /** First comes the place where generated code notes the system calls that it makes. */
    public static final int CALLS_AT = 0;

    public static final int CALL_BYTES = 1 << 20;

    /** Then come the countdowns of the instructions that a schedule has asked to count. */
    public static final int COUNTDOWNS_AT = CALLS_AT + CALL_BYTES;

    public static final int COUNTDOWNS = 4096;

    private static final int BUFFERS_AT = COUNTDOWNS_AT + COUNTDOWNS * Integer.BYTES;
    private static final int WORKING = 8;
    private static final int SPARE = 72;

    private final int count;
    private final AtomicIntegerArray holders;
    private final SharedMemory memory;
    private final BlockingDeque<Integer> working = new LinkedBlockingDeque<>();
    private final BlockingDeque<Integer> spare = new LinkedBlockingDeque<>();

    public LogBuffers(boolean hasSpares) {
        count = WORKING + (hasSpares ? SPARE : 0);
        holders = new AtomicIntegerArray(count);
        memory = new SharedMemory(size());
        for (int i = 0; i < count; i++) {
            homeOf(i).add(i);
        }
    }

    /** The offset at which a buffer ends and its guard starts. */
    public static int guardOf(int buffer) {
        return BUFFERS_AT + buffer * (BUFFER_BYTES + GUARD_BYTES) + BUFFER_BYTES;
    }

    public static boolean isSpare(int buffer) {
        return buffer >= WORKING;
    }

    public int size() {
        return guardOf(count - 1) + GUARD_BYTES;
    }

    public SharedMemory memory() {
        return memory;
    }

    public IntBuffer countdowns() {
        return bytes().slice(COUNTDOWNS_AT, COUNTDOWNS * Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asIntBuffer();
    }

    public ByteBuffer calls() {
        return bytes().slice(CALLS_AT, CALL_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    }

    ByteBuffer bytes() {
        return memory.bytes();
    }

    /** Takes the buffer that was freed last, as the program has most likely touched its pages; waits if none is free. */
    int take(IntPredicate isUsableSpare) {
        Integer next = spare.peekFirst();
        try {
            int buffer = next != null && isUsableSpare.test(next) && spare.remove(next) ? next : working.takeFirst();
            hold(buffer);
            return buffer;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted while waiting for the journal", e);
        }
    }

    /** A buffer is free once each {@link #take} and each hold has had its {@link #release}. */
    void hold(int buffer) {
        holders.incrementAndGet(buffer);
    }

    void release(int buffer) {
        if (holders.decrementAndGet(buffer) == 0) {
            homeOf(buffer).addFirst(buffer);
        }
    }

    /** Frees the memory, unless the journal may still be reading it. */
    @Override
    public void close() {
        if (working.size() + spare.size() == count) {
            memory.close();
        }
    }

    private BlockingDeque<Integer> homeOf(int buffer) {
        return isSpare(buffer) ? spare : working;
    }
}
