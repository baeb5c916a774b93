package dev.backstep.linux;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Which pages of a process are in memory or swap, from /proc/PID/pagemap. */
public final class PageMap implements AutoCloseable {
    /** Without PAGEMAP_SCAN, which came with Linux 6.7, each page costs 8 bytes; larger ranges are then passed over. */
    private static final long READ_LIMIT = 64L << 30;

    private static final int PAGE = 4096;
    private static final int IOCTL = 16;
    private static final long PAGEMAP_SCAN = 0xc0606610L;
    private static final int REQUEST_BYTES = 96;
    private static final int FOUND_BYTES = 24;
    private static final long SCAN_FILE = 4;
    private static final long SCAN_PRESENT_OR_SWAPPED = 8 | 16;
    private static final long ENTRY_FILE = 1L << 61;
    private static final long ENTRY_PRESENT_OR_SWAPPED = 3L << 62;
    private static final int O_CLOEXEC = 0x80000;
    private static final ThreadLocal<NativeBuffer> BUFFER =
            ThreadLocal.withInitial(() -> NativeBuffer.allocate(1 << 16));

    private final long descriptor;

    /** Takes a run of pages, up to but not including {@code end}. */
    public interface Visitor {
        void visit(long start, long end);
    }

    public PageMap(int tid) {
        NativeBuffer name = BUFFER.get();
        name.bytes().put(0, ("/proc/" + tid + "/pagemap\0").getBytes(StandardCharsets.US_ASCII));
        descriptor = Libc.call(Libc.OPENAT, 0, name.address(), O_CLOEXEC, 0);
    }

    /** False for a process that has made itself non-dumpable, unless we are privileged. */
    public boolean isReadable() {
        return descriptor >= 0;
    }

    /** Visits the touched pages of a range; with {@code anonymousOnly}, not those that a file still backs. */
    public void touched(long start, long end, boolean anonymousOnly, Visitor visitor) {
        long rest = scan(start, end, anonymousOnly, visitor);
        if (rest < end && end - rest <= READ_LIMIT) {
            read(rest, end, anonymousOnly, visitor);
        }
    }

    @Override
    public void close() {
        if (isReadable()) {
            Libc.call(Libc.CLOSE, descriptor, 0, 0, 0);
        }
    }

    /** Returns how far it came. */
    private long scan(long start, long end, boolean anonymousOnly, Visitor visitor) {
        NativeBuffer buffer = BUFFER.get();
        ByteBuffer bytes = buffer.bytes();
        long file = anonymousOnly ? SCAN_FILE : 0;
        // The kernel fills 512 results at a time; asking for no more keeps its report of the walk's end exact.
        long room = 512;
        long at = start;
        while (at < end) {
            long found = buffer.address() + REQUEST_BYTES;
            long[] request = {REQUEST_BYTES, 0, at, end, 0, found, room, 0, file, file, SCAN_PRESENT_OR_SWAPPED, 0};
            bytes.asLongBuffer().put(request);
            long count = Libc.call(IOCTL, descriptor, PAGEMAP_SCAN, buffer.address(), 0);
            if (count < 0) {
                break;
            }
            at = bytes.getLong(4 * Long.BYTES);
            for (int i = 0; i < count; i++) {
                int entry = REQUEST_BYTES + i * FOUND_BYTES;
                visitor.visit(bytes.getLong(entry), bytes.getLong(entry + Long.BYTES));
            }
        }
        return at;
    }

    void read(long start, long end, boolean anonymousOnly, Visitor visitor) {
        NativeBuffer buffer = BUFFER.get();
        long run = start;
        long at = start;
        while (at < end) {
            long wanted =
                    Math.min((end - at) / PAGE * Long.BYTES, buffer.bytes().capacity());
            long count = Libc.call(Libc.PREAD, descriptor, buffer.address(), wanted, at / PAGE * Long.BYTES);
            if (count <= 0) {
                break;
            }
            for (int i = 0; i < count; i += Long.BYTES, at += PAGE) {
                long entry = buffer.bytes().getLong(i);
                if ((entry & ENTRY_PRESENT_OR_SWAPPED) == 0 || (anonymousOnly && (entry & ENTRY_FILE) != 0)) {
                    if (run < at) {
                        visitor.visit(run, at);
                    }
                    run = at + PAGE;
                }
            }
        }
        if (run < at) {
            visitor.visit(run, at);
        }
    }
}
