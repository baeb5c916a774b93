package dev.backstep.replay.index;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Numbered entries in one file: a directory with the offset, length and checksum of each, then the entries in the order
 * of their making. It is only a cache, so an entry that is damaged or cannot be written counts as absent. Several
 * processes may share the file: each appends under a lock, and sees the entries that were there when it opened it.
 */
final class IndexFile implements AutoCloseable {
    private static final int SLOT_BYTES = 16;

    private final RandomAccessFile file;
    private final ByteBuffer directory;
    private final long maxBytes;

    private IndexFile(RandomAccessFile file, int slots, long maxBytes) throws IOException {
        this.file = file;
        this.maxBytes = maxBytes;
        directory = ByteBuffer.allocate(slots * SLOT_BYTES);
        file.readFully(directory.array(), 0, (int) Math.min(directory.capacity(), file.length()));
    }

    /** Opens or creates the file, for its owner alone, and marks it as just used. */
    static IndexFile open(Path path, int slots, long maxBytes) throws IOException {
        Files.newByteChannel(
                        path,
                        Set.of(CREATE, READ, WRITE),
                        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
                .close();
        Files.setLastModifiedTime(path, FileTime.from(Instant.now()));
        return new IndexFile(new RandomAccessFile(path.toFile(), "rw"), slots, maxBytes);
    }

    synchronized boolean has(int slot) {
        return directory.getLong(slot * SLOT_BYTES) != 0;
    }

    synchronized @Nullable ByteBuffer read(int slot) {
        long offset = directory.getLong(slot * SLOT_BYTES);
        int length = directory.getInt(slot * SLOT_BYTES + 8);
        try {
            if (offset > 0 && length >= 0 && length <= file.length() - offset) {
                byte[] bytes = new byte[length];
                file.seek(offset);
                file.readFully(bytes);
                if (checksum(slot, bytes) == directory.getInt(slot * SLOT_BYTES + 12)) {
                    return ByteBuffer.wrap(bytes);
                }
            }
        } catch (IOException unreadable) {
            // It will be made again.
        }
        directory.putLong(slot * SLOT_BYTES, 0);
        return null;
    }

    synchronized void write(int slot, byte[] bytes) {
        try (FileLock lock = file.getChannel().tryLock()) {
            long offset = Math.max(file.length(), directory.capacity());
            if (lock != null && offset + bytes.length <= maxBytes) {
                file.seek(offset);
                file.write(bytes);
                int at = slot * SLOT_BYTES;
                directory.putLong(at, offset).putInt(at + 8, bytes.length).putInt(at + 12, checksum(slot, bytes));
                file.seek(at);
                file.write(directory.array(), at, SLOT_BYTES);
            }
        } catch (IOException | OverlappingFileLockException unwritable) {
            // A full disk or a busy file costs only speed.
        }
    }

    private static int checksum(int slot, byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue() + slot;
    }

    @Override
    public synchronized void close() {
        try {
            file.close();
        } catch (IOException ignored) {
            // Nothing that matters is lost with a cache.
        }
    }
}
