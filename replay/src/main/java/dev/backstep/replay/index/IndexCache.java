package dev.backstep.replay.index;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The folder that keeps indexes between sessions, one file for each journal.
 *
 * @param folder null to keep nothing
 * @param maxBytes the most that one index may take, and that all the others may take together
 */
public record IndexCache(@Nullable Path folder, long maxBytes) {
    private static final long USUAL_BYTES = 2L << 30;
    /** The number changes with the layout or the meaning of an index. */
    private static final String SUFFIX = ".index1";

    public static final IndexCache NONE = new IndexCache(null, USUAL_BYTES);

    /** {@code backstep/index} in the user's cache folder. */
    public static IndexCache of(Map<String, String> environment) {
        String cache = environment.getOrDefault("XDG_CACHE_HOME", "");
        String base = cache.startsWith("/") ? cache : environment.getOrDefault("HOME", "?") + "/.cache";
        try {
            return base.startsWith("/") ? new IndexCache(Path.of(base, "backstep", "index"), USUAL_BYTES) : NONE;
        } catch (InvalidPathException e) {
            return NONE;
        }
    }

    /** A journal's file; if the folder cannot be used, one that lasts for this session; failing that, null. */
    @Nullable
    IndexFile open(String fingerprint, int slots) {
        try {
            if (folder != null) {
                Files.createDirectories(
                        folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
                Path path = folder.resolve(fingerprint + SUFFIX);
                evict(folder, path);
                return IndexFile.open(path, slots, maxBytes);
            }
        } catch (IOException | UncheckedIOException unusable) {
            // A temporary file will do.
        }
        try {
            Path path = Files.createTempFile("backstep", SUFFIX);
            try {
                return IndexFile.open(path, slots, maxBytes);
            } finally {
                Files.delete(path);
            }
        } catch (IOException e) {
            return null;
        }
    }

    private void evict(Path from, Path spared) throws IOException {
        record Entry(Path path, long used, long bytes) {}
        List<Entry> newestFirst;
        try (Stream<Path> files = Files.list(from)) {
            newestFirst = files.filter(path -> !path.equals(spared))
                    .filter(path -> path.getFileName().toString().contains(".index"))
                    .map(path -> new Entry(
                            path, path.toFile().lastModified(), path.toFile().length()))
                    .sorted(Comparator.comparingLong(Entry::used).reversed())
                    .toList();
        }
        long total = 0;
        for (Entry entry : newestFirst) {
            total += entry.bytes();
            if (total > maxBytes) {
                Files.deleteIfExists(entry.path());
            }
        }
    }
}
