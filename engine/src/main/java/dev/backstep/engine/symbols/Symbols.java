package dev.backstep.engine.symbols;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.ObjectFile;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.symbols.LoadedModule.Role;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The symbols of one debugging session. It parses each file once, and gives each process the module map that holds at
 * the target's current position. It is for one thread at a time.
 */
public final class Symbols {
    private static final int AT_BASE = 7;
    private static final int AT_ENTRY = 9;
    private static final int MAX_REMEMBERED_MAPS = 256;

    private record Placement(ObjectFile file, long bias, Role role) {}

    private record Known(int process, List<Mapping> mappings, ModuleMap map) {}

    private final Machine target;
    private final Consumer<String> warnings;
    private final Sources sources = new Sources();
    private final Map<MappedFile, Optional<ObjectFile>> files = new LinkedHashMap<>();
    private final Map<Placement, LoadedModule> modules = new HashMap<>();
    private final Map<Set<LoadedModule>, ModuleMap> maps = new HashMap<>();
    private final Map<Integer, Known> latest = new HashMap<>();
    private @Nullable Known last;
    private FileSource debugFiles;

    /** Takes debug files and sources from this machine's disk. */
    public Symbols(Machine target, Consumer<String> warnings) {
        this(target, FileSource.DISK, warnings);
    }

    public Symbols(Machine target, FileSource debugFiles, Consumer<String> warnings) {
        this.target = target;
        this.debugFiles = debugFiles;
        this.warnings = warnings;
    }

    public Sources sources() {
        return sources;
    }

    /** Has sources and debug files sought in {@code pack} first. Call it before the first look-up. */
    public void addFiles(FileSource pack) {
        debugFiles = pack.or(debugFiles);
        sources.addFiles(pack);
    }

    /** The modules of a process now. It is the same object for as long as they stay the same. */
    @SuppressWarnings("ReferenceEquality") // A target gives the same list while nothing changes.
    public ModuleMap modules(int process) {
        List<Mapping> mappings = target.mappings(process);
        Known known = last != null && last.process == process ? last : latest.get(process);
        if (known == null || known.mappings != mappings) {
            Set<LoadedModule> loaded = load(
                    target.processes().stream()
                            .filter(each -> each.number() == process)
                            .findFirst()
                            .orElse(null),
                    mappings);
            ModuleMap map = known != null && loaded.equals(Set.copyOf(known.map.modules())) ? known.map : map(loaded);
            known = new Known(process, mappings, map);
            latest.put(process, known);
        }
        last = known;
        return known.map;
    }

    /** The modules of a process as it was at any position. */
    public ModuleMap modules(ProcessInfo process, List<Mapping> mappings) {
        return map(load(process, mappings));
    }

    private ModuleMap map(Set<LoadedModule> loaded) {
        if (maps.size() == MAX_REMEMBERED_MAPS) {
            maps.clear();
        }
        return maps.computeIfAbsent(loaded, key -> new ModuleMap(List.copyOf(key), target.architecture()));
    }

    private Set<LoadedModule> load(@Nullable ProcessInfo info, List<Mapping> mappings) {
        Set<LoadedModule> loaded = new LinkedHashSet<>();
        for (Mapping mapping : mappings) {
            MappedFile mapped = mapping.isExecutable() ? mapping.file() : null;
            ObjectFile file = mapped == null
                    ? null
                    : files.computeIfAbsent(mapped, this::open).orElse(null);
            Segment segment = file == null ? null : codeSegment(file.elf(), mapping);
            if (file != null && segment != null) {
                long bias = mapping.start() - mapping.offset() + segment.offset() - segment.address();
                loaded.add(modules.computeIfAbsent(
                        new Placement(file, bias, role(file, bias, info)),
                        at -> new LoadedModule(file, bias, at.role, target.architecture())));
            }
        }
        return loaded;
    }

    private static @Nullable Segment codeSegment(ElfFile elf, Mapping mapping) {
        long end = mapping.offset() + (mapping.end() - mapping.start());
        return elf.segments().stream()
                .filter(segment -> segment.type() == Segment.LOAD && segment.isExecutable())
                .filter(segment -> segment.offset() < end && mapping.offset() < segment.offset() + segment.fileSize())
                .findFirst()
                .orElse(null);
    }

    private Role role(ObjectFile file, long bias, @Nullable ProcessInfo process) {
        if (process == null) {
            return Role.LIBRARY;
        }
        AddressRange extent = LoadedModule.extent(file.elf()).plus(bias);
        long entry = auxiliary(process, AT_ENTRY);
        if (entry != 0 ? extent.contains(entry) : file.path().equals(process.executable())) {
            return Role.EXECUTABLE;
        }
        long loader = auxiliary(process, AT_BASE);
        return loader != 0 && extent.contains(loader) ? Role.LOADER : Role.LIBRARY;
    }

    private long auxiliary(ProcessInfo process, int key) {
        int word = target.architecture().pointerBytes();
        ByteReader in = new ByteReader(
                "auxv",
                ByteBuffer.wrap(process.auxv()).order(target.architecture().byteOrder()));
        while (in.remaining() >= 2 * word) {
            if (in.unsigned(word) == key) {
                return in.unsigned(word);
            }
            in.skip(word);
        }
        return 0;
    }

    private Optional<ObjectFile> open(MappedFile mapped) {
        ByteBuffer content = mapped.content();
        try {
            if (ElfFile.isElf(content)) {
                ObjectFile file = new ObjectFile(mapped.path(), content, path -> debugFiles.read(path), warnings);
                file.setForeignTypes(name -> typeOutside(file, name));
                return Optional.of(file);
            }
        } catch (DwarfException e) {
            warnings.accept(mapped.path() + ": no symbols: " + e.getMessage());
        }
        return Optional.empty();
    }

    private Optional<Type> typeOutside(ObjectFile user, String name) {
        Set<ObjectFile> searched = new LinkedHashSet<>();
        for (Known known : new ArrayList<>(latest.values())) {
            if (known.map.modules().stream().anyMatch(module -> module.file().equals(user))) {
                known.map.modules().stream()
                        .filter(module -> module.mayDescribe(name))
                        .forEach(module -> searched.add(module.file()));
            }
        }
        searched.remove(user);
        return searched.stream()
                .flatMap(file -> file.info().names().taggedType(name, 0).stream())
                .findFirst();
    }
}
