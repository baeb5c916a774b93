package dev.backstep.cli.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.journals.StoredFile;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.ObjectFile;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.journal.Journal;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Finds the debug files and sources of every program and library in a journal. */
final class Belongings {
    final SortedSet<String> debugFiles = new TreeSet<>();
    final SortedSet<String> sources = new TreeSet<>();
    /** Sources that are nowhere to be found, of code that has its debug information inside it. */
    final SortedSet<String> missing = new TreeSet<>();

    private final FileSource files;
    private final String runFolder;

    Belongings(Journal journal, FileSource files, Consumer<String> warnings) {
        this.files = files;
        this.runFolder = new String(journal.header().folder(), UTF_8);
        StoredFile.mappedIn(journal).stream()
                .distinct()
                .forEach(file -> collect(file.path(), journal.content(file.content()), warnings));
    }

    /** A relative path is sought from the current folder, and then from the one that the program ran in. */
    Optional<ByteBuffer> read(String path) {
        return files.read(path).or(() -> files.read(SourceFile.join(runFolder, path)));
    }

    private void collect(String path, ByteBuffer image, Consumer<String> warnings) {
        if (!ElfFile.isElf(image)) {
            return;
        }
        try {
            ObjectFile object = new ObjectFile(path, image, this::readDebugFile, warnings);
            object.info().openReferencedFiles();
            for (SourceFile source : object.info().sourceFiles("")) {
                if (read(source.path()).isPresent()) {
                    sources.add(source.path());
                } else if (object.elf().has(".debug_info") && !source.baseName().startsWith("<")) {
                    missing.add(source.path());
                }
            }
        } catch (DwarfException e) {
            warnings.accept(path + ": " + e.getMessage());
        }
    }

    private Optional<ByteBuffer> readDebugFile(String path) {
        Optional<ByteBuffer> content = read(path).filter(ElfFile::isElf);
        content.ifPresent(unused -> debugFiles.add(path));
        return content;
    }
}
