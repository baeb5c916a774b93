package dev.backstep.linux;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;

/** A pipe to give a program as its output, which we read without ever waiting. */
public final class OutputPipe implements AutoCloseable {
    private static final int PIPE2 = 293;
    private static final int O_CLOEXEC = 0x80000;

    private final InputStream in;
    private final int writeEnd;

    public OutputPipe() throws IOException {
        NativeBuffer ends = NativeBuffer.allocate(2 * Integer.BYTES);
        Libc.require(Libc.call(PIPE2, ends.address(), O_CLOEXEC, 0, 0), "cannot make a pipe");
        int readEnd = ends.bytes().getInt(0);
        writeEnd = ends.bytes().getInt(Integer.BYTES);
        in = new FileInputStream("/proc/self/fd/" + readEnd);
        Libc.call(Libc.CLOSE, readEnd, 0, 0, 0);
    }

    public int writeEnd() {
        return writeEnd;
    }

    /** All that has been written and not yet read; nothing once it is closed. */
    public byte[] drain() {
        try {
            byte[] bytes = new byte[in.available()];
            in.readNBytes(bytes, 0, bytes.length);
            return bytes;
        } catch (IOException closed) {
            return new byte[0];
        }
    }

    @Override
    public void close() {
        Libc.call(Libc.CLOSE, writeEnd, 0, 0, 0);
        try {
            in.close();
        } catch (IOException nothingToLose) {
            // It was only read from.
        }
    }
}
