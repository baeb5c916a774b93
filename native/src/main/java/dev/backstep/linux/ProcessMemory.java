package dev.backstep.linux;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * One address space, whatever the protection of its pages. It stays usable after the thread that it was opened through
 * has ended, but not across exec.
 */
public final class ProcessMemory implements AutoCloseable {
    private static final int READ_WRITE_CLOSE_ON_EXEC = 2 | 0x80000;
    private static final int EACCES = 13;
    private static final ThreadLocal<NativeBuffer> TRANSFER =
            ThreadLocal.withInitial(() -> NativeBuffer.allocate(1 << 18));

    private final long descriptor;

    public ProcessMemory(int tid) {
        String path = "/proc/" + tid + "/mem";
        NativeBuffer name = TRANSFER.get();
        name.bytes().put(0, (path + "\0").getBytes(StandardCharsets.US_ASCII));
        descriptor = Libc.call(Libc.OPENAT, 0, name.address(), READ_WRITE_CLOSE_ON_EXEC, 0);
        if (descriptor != -EACCES && descriptor != -Libc.ESRCH) {
            Libc.require(descriptor, "cannot open " + path);
        }
    }

    /** False if the kernel keeps us out, as it does of a non-dumpable process. Nothing can be read or written then. */
    public boolean isOpen() {
        return descriptor >= 0;
    }

    /** Returns how many bytes could be read. */
    public int read(long address, byte[] into, int offset, int length) {
        NativeBuffer buffer = TRANSFER.get();
        int done = 0;
        while (done < length) {
            int wanted = Math.min(length - done, buffer.bytes().capacity());
            long count = Libc.call(Libc.PREAD, descriptor, buffer.address(), wanted, address + done);
            if (count <= 0) {
                break;
            }
            buffer.bytes().get(0, into, offset + done, (int) count);
            done += (int) count;
        }
        return done;
    }

    /** Returns whether all could be written. */
    public boolean write(long address, byte[] bytes) {
        NativeBuffer buffer = TRANSFER.get();
        for (int done = 0; done < bytes.length; ) {
            int wanted = Math.min(bytes.length - done, buffer.bytes().capacity());
            buffer.bytes().put(0, bytes, done, wanted);
            long count = Libc.call(Libc.PWRITE, descriptor, buffer.address(), wanted, address + done);
            if (count <= 0) {
                return false;
            }
            done += (int) count;
        }
        return true;
    }

    /** The bytes before the next zero, up to a limit. */
    public byte[] string(long address, int limit) {
        byte[] bytes = new byte[limit];
        read(address, bytes, 0, limit);
        int length = 0;
        while (length < limit && bytes[length] != 0) {
            length++;
        }
        return Arrays.copyOf(bytes, length);
    }

    /** The word at an address, or 0 if it cannot be read. */
    public long word(long address) {
        NativeBuffer buffer = TRANSFER.get();
        long count = Libc.call(Libc.PREAD, descriptor, buffer.address(), Long.BYTES, address);
        return count == Long.BYTES ? buffer.bytes().getLong(0) : 0;
    }

    public boolean setWord(long address, long value) {
        NativeBuffer buffer = TRANSFER.get();
        buffer.bytes().putLong(0, value);
        return Libc.call(Libc.PWRITE, descriptor, buffer.address(), Long.BYTES, address) == Long.BYTES;
    }

    @Override
    public void close() {
        Libc.call(Libc.CLOSE, descriptor, 0, 0, 0);
    }
}
