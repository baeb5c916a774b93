package dev.backstep.cli;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/** An output file, for its owner only. It replaces nothing, and is deleted again unless it is finished. */
public final class NewFile implements AutoCloseable {
    private final Path path;
    private final FileChannel channel;
    private final Thread cleanUp;
    private boolean kept;

    public NewFile(Path path) throws IOException {
        this.path = path;
        this.channel = FileChannel.open(
                path,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        this.cleanUp = new Thread(() -> path.toFile().delete());
        Runtime.getRuntime().addShutdownHook(cleanUp);
    }

    public FileChannel channel() {
        return channel;
    }

    /** Marks the file as finished. */
    public void keep() throws IOException {
        channel.close();
        kept = true;
    }

    @Override
    public void close() throws IOException {
        Runtime.getRuntime().removeShutdownHook(cleanUp);
        if (!kept) {
            Files.deleteIfExists(path);
            channel.close();
        }
    }
}
