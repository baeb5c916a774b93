package dev.backstep.engine.symbols;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds and reads source files. */
public final class Sources {
    private static final int MAX_BYTES = 64 << 20;

    private final List<String> directories = new ArrayList<>();
    private final Map<String, String> substitutions = new LinkedHashMap<>();
    private final Map<SourceFile, Optional<SourceText>> read = new HashMap<>();
    private FileSource files = FileSource.DISK;

    void addFiles(FileSource pack) {
        files = pack.or(files);
        read.clear();
    }

    /** Adds a folder to search, ahead of those added earlier. */
    public void addDirectory(String directory) {
        directories.remove(directory);
        directories.add(0, directory);
        read.clear();
    }

    public List<String> directories() {
        return List.copyOf(directories);
    }

    /** Has the files under {@code from} sought under {@code to}. */
    public void substitutePath(String from, String to) {
        substitutions.put(SourceFile.normalise(from), to);
        read.clear();
    }

    /** The text, unless the file is nowhere to be found or larger than 64 MiB. */
    public Optional<SourceText> read(SourceFile file) {
        return read.computeIfAbsent(file, this::find);
    }

    /** The text of a line, if its file can be read and is long enough. */
    public Optional<String> text(SourceLine line) {
        return read(line.file())
                .filter(source -> line.line() >= 1 && line.line() <= source.lineCount())
                .map(source -> source.line(line.line()));
    }

    public boolean exists(SourceFile file) {
        return read(file).isPresent();
    }

    private Optional<SourceText> find(SourceFile file) {
        for (String place : places(file)) {
            ByteBuffer content = files.read(place).orElse(null);
            if (content != null && content.remaining() <= MAX_BYTES) {
                byte[] bytes = new byte[content.remaining()];
                content.duplicate().get(bytes);
                return Optional.of(SourceText.decode(place, bytes));
            }
        }
        return Optional.empty();
    }

    /** The more of a path that matches, the earlier it is tried: a base name alone may be another file's. */
    private List<String> places(SourceFile file) {
        String path = file.path();
        List<String> places = new ArrayList<>();
        substitutions.forEach((from, to) -> {
            String folder = from.isEmpty() || from.endsWith("/") ? from : from + "/";
            if (path.equals(from)) {
                places.add(to);
            } else if (path.startsWith(folder) && path.startsWith("/") == from.startsWith("/")) {
                places.add(SourceFile.join(to, path.substring(folder.length())));
            }
        });
        for (String tail = path.startsWith("/") ? path.substring(1) : path;
                tail.contains("/");
                tail = tail.substring(tail.indexOf('/') + 1)) {
            inDirectories(tail, places);
        }
        places.add(path);
        inDirectories(file.baseName(), places);
        return places;
    }

    private void inDirectories(String tail, List<String> places) {
        directories.forEach(directory -> places.add(SourceFile.join(directory, tail)));
    }
}
