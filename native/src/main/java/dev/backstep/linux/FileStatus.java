package dev.backstep.linux;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * What statx says of a file. Two equal values stand for one version of it, up to the resolution of the file system's
 * clock. Times count from the epoch.
 *
 * @param bornNanos 0 where the file system does not say
 * @param special a device file's major number in the high half, and its minor in the low
 */
public record FileStatus(
        Id id,
        long owner,
        int mode,
        long size,
        long blocks,
        long modifiedNanos,
        long changedNanos,
        long bornNanos,
        long special) {
    private static final int STATX = 332;
    private static final int LSEEK = 8;
    private static final int AT_FDCWD = -100;
    private static final int BASIC_AND_BIRTH = 0xfff;
    private static final int BIRTH = 0x800;
    private static final int O_CLOEXEC = 0x80000;
    private static final int SEEK_DATA = 3;
    private static final int ENXIO = 6;
    private static final int PATH_AT = 256;
    private static final int PATH_LIMIT = 4096;
    private static final ThreadLocal<NativeBuffer> BUFFER =
            ThreadLocal.withInitial(() -> NativeBuffer.allocate(PATH_AT + PATH_LIMIT + 1));

    /** A file's identity, for as long as it exists. */
    public record Id(long device, long inode) {
        // Written out, as a record's own methods take tens of milliseconds to link.
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Id id && id.device == device && id.inode == inode;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(device * 31 + inode);
        }
    }

    /** Follows links, those in /proc too. Null if the file cannot be reached. */
    public static @Nullable FileStatus of(String path) {
        NativeBuffer buffer = withPath(path);
        if (Libc.call(STATX, AT_FDCWD, buffer.address() + PATH_AT, 0, BASIC_AND_BIRTH, buffer.address(), 0) < 0) {
            return null;
        }
        ByteBuffer bytes = buffer.bytes();
        return new FileStatus(
                new Id(device(bytes, 136), bytes.getLong(32)),
                Integer.toUnsignedLong(bytes.getInt(20)),
                bytes.getChar(28),
                bytes.getLong(40),
                bytes.getLong(48),
                nanos(bytes, 112),
                nanos(bytes, 96),
                (bytes.getInt(0) & BIRTH) == 0 ? 0 : nanos(bytes, 80),
                device(bytes, 128));
    }

    /** Whether a regular file is one hole from end to end. */
    public static boolean holdsNoData(String path) {
        long descriptor = Libc.call(Libc.OPENAT, AT_FDCWD, withPath(path).address() + PATH_AT, O_CLOEXEC, 0);
        if (descriptor < 0) {
            return false;
        }
        long data = Libc.call(LSEEK, descriptor, 0, SEEK_DATA, 0);
        Libc.call(Libc.CLOSE, descriptor, 0, 0, 0);
        return data == -ENXIO;
    }

    public boolean isRegular() {
        return (mode & 0170000) == 0100000;
    }

    public boolean isDevZero() {
        return (mode & 0170000) == 0020000 && special == (1L << 32 | 5);
    }

    public boolean isDevNull() {
        return (mode & 0170000) == 0020000 && special == (1L << 32 | 3);
    }

    public boolean isSameVersion(FileStatus other) {
        return id.equals(other.id)
                && size == other.size
                && modifiedNanos == other.modifiedNanos
                && changedNanos == other.changedNanos;
    }

    private static NativeBuffer withPath(String path) {
        byte[] name = path.getBytes(StandardCharsets.UTF_8);
        int length = Math.min(name.length, PATH_LIMIT);
        NativeBuffer buffer = BUFFER.get();
        buffer.bytes().put(PATH_AT, name, 0, length).put(PATH_AT + length, (byte) 0);
        return buffer;
    }

    private static long device(ByteBuffer bytes, int at) {
        return (long) bytes.getInt(at) << 32 | Integer.toUnsignedLong(bytes.getInt(at + 4));
    }

    private static long nanos(ByteBuffer bytes, int at) {
        return bytes.getLong(at) * 1_000_000_000 + bytes.getInt(at + 8);
    }
}
