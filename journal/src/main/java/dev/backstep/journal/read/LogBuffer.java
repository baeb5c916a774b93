package dev.backstep.journal.read;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Room for one segment's logs that zstd can write to directly, lent to one reader after another. */
final class LogBuffer implements AutoCloseable {
    /** Larger logs are rare, and not worth keeping room for. */
    private static final int MAX_BYTES = 8 << 20;

    private static final Deque<LogBuffer> IDLE = new ConcurrentLinkedDeque<>();

    private ByteBuffer bytes = ByteBuffer.allocateDirect(0);

    private LogBuffer() {}

    static LogBuffer take() {
        LogBuffer idle = IDLE.poll();
        return idle != null ? idle : new LogBuffer();
    }

    ByteBuffer withRoomFor(int size) {
        if (size > MAX_BYTES) {
            return ByteBuffer.allocate(size);
        }
        if (size > bytes.capacity()) {
            bytes = ByteBuffer.allocateDirect(Math.min(MAX_BYTES, 2 * size));
        }
        return bytes.clear();
    }

    @Override
    public void close() {
        IDLE.push(this);
    }
}
