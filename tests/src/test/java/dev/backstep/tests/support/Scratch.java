package dev.backstep.tests.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Temporary folders, all under one that is deleted when the JVM exits. */
public final class Scratch {
    private static final Path ROOT = createRoot();

    private Scratch() {}

    /** A new empty folder. */
    public static Path folder() {
        try {
            return Files.createTempDirectory(ROOT, "t");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A path in a new folder, at which nothing exists yet. */
    public static Path path(String name) {
        return folder().resolve(name);
    }

    /** A new file with the given text. */
    public static Path file(String name, String text) {
        try {
            return Files.writeString(path(name), text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Deletes a file or a whole folder, if it exists. */
    public static void delete(Path path) {
        try {
            if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
                path.toFile().setWritable(true);
                try (Stream<Path> children = Files.list(path)) {
                    children.toList().forEach(Scratch::delete);
                }
            }
            Files.deleteIfExists(path);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Path createRoot() {
        try {
            Path root = Files.createTempDirectory("backstep-test").toRealPath();
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
                delete(root);
            }));
            return root;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
