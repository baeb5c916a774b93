package dev.backstep.cli;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;

/** The user's folders, and scratch folders. */
public final class Folders {
    private Folders() {}

    /**
     * backstep's folder in one of the XDG base folders. It need not exist.
     *
     * @param variable names the base folder, if its value is an absolute path
     * @param usual the base folder otherwise, from the user's home
     */
    public static Path ofUser(Map<String, String> environment, String variable, String usual) {
        String base = environment.getOrDefault(variable, "");
        String home = environment.getOrDefault("HOME", "");
        return base.startsWith("/")
                ? Path.of(base, "backstep")
                : Path.of(home.isEmpty() ? System.getProperty("user.home") : home, usual, "backstep");
    }

    /** A new folder, for its owner only, that is deleted when the process ends. */
    public static Path temporary(String prefix) throws IOException {
        Path folder = Files.createTempDirectory(prefix);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> delete(folder)));
        return folder;
    }

    /** Deletes as much as it can of a file or folder, and follows no links. */
    public static void delete(Path path) {
        File[] children = Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)
                ? path.toFile().listFiles()
                : null;
        for (File child : children == null ? new File[0] : children) {
            delete(child.toPath());
        }
        path.toFile().delete();
    }
}
