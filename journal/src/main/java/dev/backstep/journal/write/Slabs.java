package dev.backstep.journal.write;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Direct buffers of one size, reused by every writer in the process: fresh memory costs a fault a page. */
final class Slabs {
    static final int BYTES = 1 << 20;

    private static final Deque<ByteBuffer> IDLE = new ConcurrentLinkedDeque<>();

    private Slabs() {}

    static ByteBuffer take() {
        ByteBuffer idle = IDLE.poll();
        return idle != null ? idle.clear() : ByteBuffer.allocateDirect(BYTES);
    }

    static void give(ByteBuffer slab) {
        IDLE.push(slab);
    }
}
