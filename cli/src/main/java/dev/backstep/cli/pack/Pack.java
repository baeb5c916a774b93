package dev.backstep.cli.pack;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * An unpacked pack. The file is a zip archive: {@code backstep-pack} holds its version, {@code journal/} the journal's
 * folder, {@code files/} the sources and debug files under their absolute paths, and {@code relative/} those that the
 * debug information names by a relative one.
 */
public record Pack(Path folder) {
    static final String MARK = "backstep-pack";
    static final String VERSION = "1\n";
    static final String JOURNAL = "journal";
    static final String FILES = "files";
    static final String RELATIVE = "relative";

    static final int MAX_ENTRIES = 200_000;
    static final long MAX_BYTES = 64L << 30;

    /** The pack that a journal's folder was unpacked from, if any. */
    public static Optional<Pack> around(Path journal) {
        return journal.endsWith(JOURNAL) && Files.isRegularFile(journal.resolveSibling(MARK))
                ? Optional.ofNullable(journal.toAbsolutePath().getParent()).map(Pack::new)
                : Optional.empty();
    }

    /** The sources and debug files that came with a journal. */
    public static FileSource filesAround(Path journal) {
        return around(journal).<FileSource>map(pack -> pack::read).orElse(FileSource.NONE);
    }

    public Path journal() {
        return folder.resolve(JOURNAL);
    }

    /** The folder that stands for the root of the machine where the pack was made. */
    public Path root() {
        return folder.resolve(FILES);
    }

    /** The folder that stands for the one that relative paths start from. */
    public Path relativeRoot() {
        return folder.resolve(RELATIVE);
    }

    /** A pack that was unpacked by other means may hold links, which must not lead out of it. */
    private Optional<ByteBuffer> read(String path) {
        try {
            Path file = folder.resolve(entryOf(path)).toRealPath();
            return file.startsWith(folder.toRealPath()) ? FileSource.DISK.read(file.toString()) : Optional.empty();
        } catch (IOException | InvalidPathException absent) {
            return Optional.empty();
        }
    }

    static String entryOf(String path) {
        String normal = SourceFile.normalise(path);
        return normal.startsWith("/") ? FILES + normal : RELATIVE + ("/" + normal).replaceAll("/\\.\\.(?=/|$)", "/__");
    }
}
