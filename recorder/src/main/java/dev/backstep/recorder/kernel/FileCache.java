package dev.backstep.recorder.kernel;

import dev.backstep.linux.FileStatus;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The contents of mapped files, as one buffer object for each version of a file. Several runs may share it. */
public final class FileCache {
    /** A larger file is stored only if it is a program or library; otherwise the journal knows what was loaded. */
    static final long FILE_LIMIT = 512L << 20;

    private static final int ELF_MAGIC = 0x7f454c46;
    private static final int FILES = 1024;
    /** File times come from a coarse clock, so a file changed this recently can change again and keep its times. */
    private static final long CLOCK_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private record Version(FileStatus status, ByteBuffer content) {}

    private final Map<FileStatus.Id, Version> versions = new LinkedHashMap<>(64, 0.75f, true);
    private final Map<ByteBuffer, ByteBuffer> images = new HashMap<>();

    /** Whether any later change to the file will show in its status. */
    static boolean isSettled(FileStatus status) {
        return TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis()) - status.changedNanos() > CLOCK_TICK_NANOS;
    }

    /** Null if the file cannot be read, or is too large. */
    synchronized @Nullable ByteBuffer content(String path, FileStatus status) {
        Version known = versions.get(status.id());
        if (known != null && known.status().isSameVersion(status)) {
            return known.content();
        }
        if (status.size() > Integer.MAX_VALUE) {
            return null;
        }
        try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
            if (status.size() > FILE_LIMIT && file.readInt() != ELF_MAGIC) {
                return null;
            }
            ByteBuffer content = file.getChannel().map(FileChannel.MapMode.READ_ONLY, 0, status.size());
            if (isSettled(status)) {
                versions.put(status.id(), new Version(status, content));
            }
            if (versions.size() > FILES) {
                versions.remove(versions.keySet().iterator().next());
            }
            return content;
        } catch (IOException e) {
            return null;
        }
    }

    /** The one buffer with these bytes, for the vDSO. */
    synchronized ByteBuffer image(byte[] bytes) {
        ByteBuffer content = ByteBuffer.wrap(bytes).asReadOnlyBuffer();
        return images.computeIfAbsent(content.duplicate(), key -> content);
    }

    /** The file may change without its times changing, as through a shared mapping. */
    synchronized void forget(FileStatus.Id id) {
        versions.remove(id);
    }
}
