package dev.backstep.linux;

import java.nio.charset.StandardCharsets;

/**
 * Reads the pages in which the kernel publishes the time for the vDSO. No debugger can read another process's, but all
 * processes of one time namespace see the same, so this reads our own. It copies through the kernel, because some of
 * those pages fault when touched.
 */
public final class KernelPages implements AutoCloseable {

    private final NativeBuffer buffer = NativeBuffer.allocate(4096);
    private final Descriptor scratch = Descriptor.inMemory();
    private final String maps = new String(
            ThreadStatus.file((int) Libc.call(Libc.GETPID, 0, 0, 0, 0), "maps"), StandardCharsets.ISO_8859_1);

    /** Reads from the mapping of a name such as {@code [vvar]}, and returns how many bytes could be read. */
    public int read(String name, long offset, byte[] into, int at, int length) {
        int named = maps.indexOf(" " + name + "\n");
        if (named < 0) {
            return 0;
        }
        int line = maps.lastIndexOf('\n', named) + 1;
        long start = Long.parseUnsignedLong(maps.substring(line, maps.indexOf('-', line)), 16);
        long copied = Libc.call(Libc.PWRITE, scratch.number(), start + offset, Math.min(length, 4096), 0);
        int count = (int)
                Math.max(0, copied > 0 ? Libc.call(Libc.PREAD, scratch.number(), buffer.address(), copied, 0) : 0);
        buffer.bytes().get(0, into, at, count);
        return count;
    }

    @Override
    public void close() {
        scratch.close();
    }
}
