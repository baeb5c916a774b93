package dev.backstep.recorder.translate;

import dev.backstep.linux.FileStatus;
import dev.backstep.linux.Libc;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The folder that keeps translations between runs. They are code that programs will run, so it is used only if it is closed
 * to other users. A file appears whole or not at all, and ends with its checksum. Any failure costs only speed.
 */
public final class CacheFolder {
    /** Keeps nothing. */
    public static final CacheFolder NONE = new CacheFolder(null, "");

    private static final long MAX_BYTES = 512L << 20;
    private static final long MAX_FILE_BYTES = 96L << 20;
    private static final int PIECE_BYTES = 1 << 16;
    private static final int GETEUID = 107;

    private final @Nullable Path folder;
    private final String suffix;
    private boolean hasGrown;

    private CacheFolder(@Nullable Path folder, String suffix) {
        this.folder = folder;
        this.suffix = suffix;
    }

    /**
     * Makes the folder if need be.
     *
     * @param variant whatever else translations depend on, apart from the jars that hold the {@code makers}
     */
    public static CacheFolder open(Path folder, String variant, List<Class<?>> makers) {
        try {
            // Two independent checksums make a key of 64 bits.
            CRC32C castagnoli = new CRC32C();
            CRC32 ieee = new CRC32();
            List<byte[]> parts = new ArrayList<>(List.of(variant.getBytes(StandardCharsets.UTF_8)));
            for (Class<?> maker : makers) {
                CodeSource source = maker.getProtectionDomain().getCodeSource();
                if (source == null) {
                    return NONE;
                }
                parts.add(Files.readAllBytes(Path.of(source.getLocation().toURI())));
            }
            for (byte[] part : parts) {
                castagnoli.update(part);
                ieee.update(part);
            }
            Files.createDirectories(
                    folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            String suffix = "-".concat(Long.toHexString(castagnoli.getValue() << 32 | ieee.getValue()));
            return isOurs(folder.toString(), 077) ? new CacheFolder(folder, suffix) : NONE;
        } catch (IOException | URISyntaxException e) {
            return NONE;
        }
    }

    boolean isUsable() {
        return folder != null;
    }

    /** Null if there is no sound file of that name. */
    byte @Nullable [] read(String name) {
        if (folder == null) {
            return null;
        }
        File path = folder.resolve(name.concat(suffix)).toFile();
        try (RandomAccessFile file = isOurs(path.getPath(), 022) ? new RandomAccessFile(path, "r") : null) {
            if (file == null || file.length() < Integer.BYTES || file.length() > MAX_FILE_BYTES) {
                return null;
            }
            byte[] bytes = new byte[(int) file.length() - Integer.BYTES];
            // A large read would go through a native buffer of its size.
            for (int at = 0; at < bytes.length; at += PIECE_BYTES) {
                file.readFully(bytes, at, Math.min(PIECE_BYTES, bytes.length - at));
            }
            path.setLastModified(System.currentTimeMillis());
            return file.readInt() == checksum(name, ByteBuffer.wrap(bytes)) ? bytes : null;
        } catch (IOException e) {
            return null;
        }
    }

    void write(String name, ByteBuffer bytes) {
        if (folder == null || bytes.remaining() + Integer.BYTES > MAX_FILE_BYTES) {
            return;
        }
        hasGrown = true;
        Path draft = folder.resolve(Long.toHexString(ThreadLocalRandom.current().nextLong()));
        try {
            Files.createFile(draft, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
            try (FileOutputStream out = new FileOutputStream(draft.toFile())) {
                for (int at = 0; at < bytes.limit(); at += PIECE_BYTES) {
                    out.write(bytes.array(), bytes.arrayOffset() + at, Math.min(PIECE_BYTES, bytes.limit() - at));
                }
                out.write(ByteBuffer.allocate(Integer.BYTES)
                        .putInt(checksum(name, bytes))
                        .array());
            }
            Files.move(draft, folder.resolve(name.concat(suffix)), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            draft.toFile().delete();
        }
    }

    /** If files were written, deletes those that have been used least lately, down to the folder's limit. */
    void trim() {
        record Entry(File file, long used) {}
        File[] files = folder != null && hasGrown ? folder.toFile().listFiles() : null;
        List<Entry> entries = new ArrayList<>();
        for (File file : files == null ? new File[0] : files) {
            entries.add(new Entry(file, file.lastModified()));
        }
        entries.sort(Comparator.comparingLong(entry -> -entry.used()));
        long total = 0;
        for (Entry entry : entries) {
            total += entry.file().length();
            if (total > MAX_BYTES) {
                entry.file().delete();
            }
        }
    }

    /** It covers the name too, so that no file can stand in for another. */
    private int checksum(String name, ByteBuffer bytes) {
        CRC32C checksum = new CRC32C();
        checksum.update(name.concat(suffix).getBytes(StandardCharsets.UTF_8));
        checksum.update(bytes.duplicate());
        return (int) checksum.getValue();
    }

    private static boolean isOurs(String path, int forbiddenMode) {
        FileStatus status = FileStatus.of(path);
        return status != null
                && status.owner() == Libc.call(GETEUID, 0, 0, 0, 0)
                && (status.mode() & forbiddenMode) == 0;
    }
}
