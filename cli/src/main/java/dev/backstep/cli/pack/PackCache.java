package dev.backstep.cli.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.Folders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;

/** Keeps packs unpacked in the user's cache folder, so that a second command on one starts at once. */
public final class PackCache {
    private static final int KEPT = 3;
    /** A pack that was opened this lately may still be in use. */
    private static final Duration GRACE = Duration.ofHours(12);

    private PackCache() {}

    public static Pack open(Path file, Map<String, String> environment) {
        try {
            Path cache = cacheFolder(environment);
            Path folder = cache.resolve(keyOf(file));
            if (!Files.isDirectory(folder)) {
                evict(cache);
                unpack(file, cache, folder);
            }
            Files.setLastModifiedTime(folder, FileTime.from(Instant.now()));
            return new Pack(folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** With no cache folder to write to, as in many containers, the pack lasts only as long as this process. */
    private static Path cacheFolder(Map<String, String> environment) throws IOException {
        Path cache = Folders.ofUser(environment, "XDG_CACHE_HOME", ".cache").resolve("packs");
        if (cache.isAbsolute() && (cache.toFile().mkdirs() || Files.isDirectory(cache)) && Files.isWritable(cache)) {
            return cache;
        }
        return Folders.temporary("backstep-pack");
    }

    /** Any change to a file changes its ctime, which nothing can set back. */
    private static String keyOf(Path file) throws IOException {
        String identity = new TreeMap<>(Files.readAttributes(file, "unix:dev,ino,size,ctime")).toString();
        return UUID.nameUUIDFromBytes(identity.getBytes(UTF_8)).toString();
    }

    private static void unpack(Path file, Path cache, Path folder) throws IOException {
        Path partial = Files.createTempDirectory(cache, "partial");
        try {
            Unpacker.extract(file, partial);
            // Another process may have got there first.
            if (!partial.toFile().renameTo(folder.toFile()) && !Files.isDirectory(folder)) {
                throw new IOException("cannot create " + folder);
            }
        } finally {
            Folders.delete(partial);
        }
    }

    private static void evict(Path cache) throws IOException {
        long cutoff = Instant.now().minus(GRACE).toEpochMilli();
        try (Stream<Path> all = Files.list(cache)) {
            List<Path> newestFirst = all.sorted(
                            Comparator.comparingLong(folder -> -folder.toFile().lastModified()))
                    .toList();
            newestFirst.stream()
                    .skip(KEPT)
                    .filter(folder -> folder.toFile().lastModified() < cutoff)
                    .forEach(Folders::delete);
        }
    }
}
