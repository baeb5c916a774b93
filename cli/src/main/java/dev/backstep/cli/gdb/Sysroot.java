package dev.backstep.cli.gdb;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.elf.ElfFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/**
 * A folder in which GDB finds the journal's programs and libraries. GDB could fetch them from the server, but it loads
 * pretty printers only for local files; so a file that this machine still has becomes a link to it.
 */
final class Sysroot {
    private Sysroot() {}

    /** Fills a folder and returns it, or returns / if this machine has every file as it was. */
    static Path of(RecordedFiles files, Path folder) throws IOException {
        List<String> programs = List.copyOf(files.paths()).stream()
                .filter(path -> files.read(path).filter(ElfFile::isElf).isPresent())
                .toList();
        List<String> changed = programs.stream()
                .filter(path -> !FileSource.DISK.read(path).equals(files.read(path)))
                .toList();
        if (changed.isEmpty()) {
            return Path.of("/");
        }
        for (String path : programs) {
            Path place = folder.resolve(path.substring(1));
            Files.createDirectories(place.getParent());
            if (changed.contains(path)) {
                write(place, files.read(path).orElseThrow());
            } else {
                Files.createSymbolicLink(place, Path.of(path));
            }
        }
        return folder;
    }

    private static void write(Path file, ByteBuffer content) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            while (content.hasRemaining()) {
                channel.write(content);
            }
        }
    }
}
