package dev.backstep.dwarf.elf;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Finds the other files that hold a program's debug information. A wrong candidate is reported only if none fits. */
public final class DebugFiles {
    private static final String ROOT = "/usr/lib/debug";

    private final FileSource files;
    private final Consumer<String> warnings;

    /** An ELF file and where it was found. */
    public record Found(String path, ElfFile elf) {
        /** The path of {@code name} taken from this file's folder. */
        public String beside(String name) {
            return SourceFile.normalise(SourceFile.join(path.substring(0, path.lastIndexOf('/') + 1), name));
        }
    }

    public DebugFiles(FileSource files, Consumer<String> warnings) {
        this.files = files;
        this.warnings = warnings;
    }

    /** The separate debug file of a stripped one: by build id, then by debug link. */
    public Optional<Found> separate(Found stripped) {
        Optional<String> id = stripped.elf.buildId();
        Optional<ElfFile.DebugLink> link = stripped.elf.debugLink();
        List<String> places = new ArrayList<>();
        id.ifPresent(hex -> places.add(byBuildId(hex)));
        link.ifPresent(to -> places.addAll(List.of(
                stripped.beside(to.name()),
                stripped.beside(".debug/" + to.name()),
                ROOT + stripped.beside(to.name()))));
        places.remove(stripped.path);
        return first(places, candidate -> {
            boolean same = (id.isPresent() && candidate.buildId().isPresent())
                    ? id.equals(candidate.buildId())
                    : link.isPresent() && link.get().crc() == candidate.crc();
            return same && (candidate.has(".debug_info") || candidate.has(".symtab"));
        });
    }

    /** The file where dwz put the entries that {@code debug} shares with others. */
    public Optional<Found> supplement(Found debug) {
        return debug.elf.supplementLink().flatMap(link -> {
            List<String> places = new ArrayList<>(List.of(debug.beside(link.path())));
            if (link.buildId().length() > 2) {
                places.add(byBuildId(link.buildId()));
            }
            return first(
                    places,
                    candidate -> link.buildId().isEmpty() || candidate.buildId().equals(Optional.of(link.buildId())));
        });
    }

    /** The first of {@code places} that holds an ELF file that {@code fits}. */
    public Optional<Found> first(List<String> places, Predicate<ElfFile> fits) {
        List<String> complaints = new ArrayList<>();
        for (String place : new LinkedHashSet<>(places)) {
            ByteBuffer bytes = files.read(place).orElse(null);
            if (bytes == null) {
                continue;
            }
            try {
                ElfFile candidate = ElfFile.of(bytes);
                if (fits.test(candidate)) {
                    return Optional.of(new Found(place, candidate));
                }
                complaints.add("the debug file " + place + " belongs to another build");
            } catch (DwarfException e) {
                complaints.add("the debug file " + place + " is unusable: " + e.getMessage());
            }
        }
        complaints.forEach(warnings);
        return Optional.empty();
    }

    private static String byBuildId(String hex) {
        return ROOT + "/.build-id/" + hex.substring(0, 2) + "/" + hex.substring(2) + ".debug";
    }
}
