package dev.backstep.dwarf;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/** Supplies the files that a program's debug information refers to: separate debug files, .dwo files and sources. */
@FunctionalInterface
public interface FileSource {
    FileSource NONE = path -> Optional.empty();

    /** The regular files of this machine, up to 2 GiB each. */
    FileSource DISK = FileSource::map;

    /** The contents of the file that has this path on the machine where the program was built or ran. */
    Optional<ByteBuffer> read(String path);

    /** A source that turns to {@code next} for what this one lacks. */
    default FileSource or(FileSource next) {
        return path -> read(path).or(() -> next.read(path));
    }

    private static Optional<ByteBuffer> map(String name) {
        try {
            Path path = Path.of(name);
            if (!Files.isRegularFile(path)) {
                return Optional.empty();
            }
            try (FileChannel channel = FileChannel.open(path)) {
                long size = channel.size();
                return size > Integer.MAX_VALUE
                        ? Optional.empty()
                        : Optional.of(channel.map(FileChannel.MapMode.READ_ONLY, 0, size));
            }
        } catch (IOException | InvalidPathException unreadable) {
            return Optional.empty();
        }
    }
}
