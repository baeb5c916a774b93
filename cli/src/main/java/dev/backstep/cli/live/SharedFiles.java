package dev.backstep.cli.live;

import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Mapping;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Collectors;

/**
 * Gives a file of code one identity, whether the live program or any opening of its journal names it. So its debug
 * information is read once, and a step that crosses the live edge stays in the same functions.
 */
final class SharedFiles {
    private final List<MappedFile> known = new ArrayList<>();
    private final Map<MappedFile, MappedFile> byOriginal = new WeakHashMap<>();
    private final Map<Integer, Shown> byProcess = new HashMap<>();

    private record Shown(List<Mapping> original, List<Mapping> shared) {}

    @SuppressWarnings("ReferenceEquality") // a target returns the same list for as long as nothing changes
    List<Mapping> of(int process, List<Mapping> original) {
        Shown was = byProcess.get(process);
        if (was != null && was.original() == original) {
            return was.shared();
        }
        Set<String> code = original.stream()
                .filter(Mapping::isExecutable)
                .map(Mapping::name)
                .collect(Collectors.toSet());
        List<Mapping> shared = original.stream()
                .map(mapping -> code.contains(mapping.name()) ? share(mapping) : mapping)
                .toList();
        Shown now = new Shown(original, was != null && was.shared().equals(shared) ? was.shared() : shared);
        byProcess.put(process, now);
        return now.shared();
    }

    private Mapping share(Mapping mapping) {
        MappedFile file = mapping.file();
        return file == null
                ? mapping
                : new Mapping(
                        mapping.start(),
                        mapping.end(),
                        mapping.protection(),
                        mapping.name(),
                        byOriginal.computeIfAbsent(file, this::find),
                        mapping.offset());
    }

    private MappedFile find(MappedFile original) {
        MappedFile candidate = MappedFile.of(original.path(), original.content());
        for (MappedFile file : known) {
            if (file.path().equals(candidate.path()) && file.content().equals(candidate.content())) {
                return file;
            }
        }
        known.add(candidate);
        return candidate;
    }
}
