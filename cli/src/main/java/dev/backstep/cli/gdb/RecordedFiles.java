package dev.backstep.cli.gdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.journals.StoredFile;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Mapping;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The files that a journal stores, by the paths that the program knew them by. Nothing comes from the disk. */
final class RecordedFiles implements FileSource {
    private final Inferior inferior;
    private final Map<String, Supplier<ByteBuffer>> files = new TreeMap<>();

    RecordedFiles(Inferior inferior) {
        this.inferior = inferior;
        for (StoredFile file : StoredFile.mappedIn(inferior.journal())) {
            files.put(
                    SourceFile.normalise(file.path()), () -> inferior.journal().content(file.content()));
        }
    }

    Set<String> paths() {
        preferThoseMappedNow();
        return files.keySet();
    }

    @Override
    public Optional<ByteBuffer> read(String path) {
        preferThoseMappedNow();
        return Optional.ofNullable(files.get(SourceFile.normalise(path)))
                .map(file -> file.get().duplicate());
    }

    /** A run may map several files under one path, and it knows its loader by another name too. */
    private void preferThoseMappedNow() {
        for (Mapping mapping : inferior.target().mappings(inferior.process())) {
            if (mapping.file() != null && mapping.name().startsWith("/")) {
                files.put(SourceFile.normalise(mapping.name()), mapping.file()::content);
            }
        }
        ModuleMap modules = inferior.modules();
        modules.executable().ifPresent(program -> {
            program.elf()
                    .segment(Segment.INTERP)
                    .ifPresent(name -> modules.modules().stream()
                            .filter(LoadedModule::isLoader)
                            .findFirst()
                            .ifPresent(loader -> alias(textAt(program.elf().bytesAt(name.address())), loader)));
        });
    }

    private void alias(String path, LoadedModule module) {
        Supplier<ByteBuffer> file = files.get(SourceFile.normalise(module.path()));
        if (file != null && path.startsWith("/")) {
            files.put(SourceFile.normalise(path), file);
        }
    }

    private static String textAt(ByteBuffer bytes) {
        byte[] start = new byte[Math.min(bytes.remaining(), 4096)];
        bytes.duplicate().get(start);
        return new String(start, UTF_8).split("\0", 2)[0];
    }
}
