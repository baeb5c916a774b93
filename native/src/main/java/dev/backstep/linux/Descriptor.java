package dev.backstep.linux;

import java.nio.ByteBuffer;

/** A file descriptor of this JVM, by its number, so that it can be handed to a program. */
public record Descriptor(int number) implements AutoCloseable {
    private static final int READ = 0;
    private static final int WRITE = 1;
    private static final int POLL = 7;
    private static final int LSEEK = 8;
    private static final int IOCTL = 16;
    private static final int TCGETS = 0x5401;
    private static final int PIPE2 = 293;
    private static final int MEMFD_CREATE = 319;
    private static final int O_CLOEXEC = 0x80000;
    private static final int MFD_CLOEXEC = 1;
    private static final short POLLIN = 1;
    private static final ThreadLocal<NativeBuffer> BUFFER =
            ThreadLocal.withInitial(() -> NativeBuffer.allocate(1 << 16));

    /** The two ends of a pipe. */
    public record Pipe(Descriptor readEnd, Descriptor writeEnd) {
        public void close() {
            readEnd.close();
            writeEnd.close();
        }
    }

    public static Pipe pipe() {
        NativeBuffer ends = BUFFER.get();
        Libc.require(Libc.call(PIPE2, ends.address(), O_CLOEXEC, 0, 0), "cannot make a pipe");
        return new Pipe(
                new Descriptor(ends.bytes().getInt(0)),
                new Descriptor(ends.bytes().getInt(Integer.BYTES)));
    }

    /** An empty file that lives in memory. */
    public static Descriptor inMemory() {
        NativeBuffer name = BUFFER.get();
        name.bytes().put(0, (byte) 0);
        return new Descriptor(
                (int) Libc.require(Libc.call(MEMFD_CREATE, name.address(), MFD_CLOEXEC, 0, 0), "memfd_create"));
    }

    /** What there is to read within a time: nothing at the end, on an error, or if nothing comes. -1 waits for ever. */
    public byte[] read(int timeoutMillis) {
        NativeBuffer buffer = BUFFER.get();
        long result;
        do {
            buffer.bytes().putInt(0, number).putInt(Integer.BYTES, POLLIN);
            result = Libc.call(POLL, buffer.address(), 1, timeoutMillis, 0);
            if (result > 0) {
                result =
                        Libc.call(READ, number, buffer.address(), buffer.bytes().capacity(), 0);
            }
        } while (result == -Libc.EINTR);
        byte[] bytes = new byte[(int) Math.max(0, result)];
        buffer.bytes().get(0, bytes);
        return bytes;
    }

    /** Returns whether all could be written. */
    public boolean write(byte[] bytes) {
        NativeBuffer buffer = BUFFER.get();
        ByteBuffer view = buffer.bytes();
        for (int done = 0; done < bytes.length; ) {
            int wanted = Math.min(bytes.length - done, view.capacity());
            view.put(0, bytes, done, wanted);
            long count = Libc.call(WRITE, number, buffer.address(), wanted, 0);
            if (count < 0 && count != -Libc.EINTR) {
                return false;
            }
            done += (int) Math.max(0, count);
        }
        return true;
    }

    public boolean isTerminal() {
        return Libc.call(IOCTL, number, TCGETS, BUFFER.get().address(), 0) == 0;
    }

    public void rewind() {
        Libc.call(LSEEK, number, 0, 0, 0);
    }

    @Override
    public void close() {
        Libc.call(Libc.CLOSE, number, 0, 0, 0);
    }
}
