package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.elf.DebugFiles;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.model.SourceFile;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds the other half of a skeleton unit: in the package beside the program (.dwp), or in its own .dwo file. */
final class SplitUnits {
    /** The sections of a package's columns, by DW_SECT code: in GNU's index version 2, and in DWARF 5. */
    private static final List<String> GNU_COLUMNS =
            List.of("", "info", "types", "abbrev", "line", "loc", "str_offsets");

    private static final List<String> COLUMNS =
            List.of("", "info", "", "abbrev", "line", "loclists", "str_offsets", "", "rnglists");

    private static final String TYPE_INDEX = ".debug_tu_index";
    private static final int SLOT_COUNT_AT = 12;

    private final DebugInfo info;
    private final DebugFiles files;
    private final DebugFiles.Found program;
    private final @Nullable ElfFile bundle;
    private final Map<Long, DwarfFile> packagedTypes = new HashMap<>();

    SplitUnits(DebugInfo info, DebugFiles files, DebugFiles.Found program) {
        this.info = info;
        this.files = files;
        this.program = program;
        bundle = files.first(List.of(program.path() + ".dwp"), elf -> elf.has(".debug_cu_index"))
                .map(DebugFiles.Found::elf)
                .orElse(null);
    }

    Unit find(Unit skeleton, String name) {
        DwarfFile file = packaged(".debug_cu_index", skeleton.splitId());
        if (file == null) {
            String stated = SourceFile.of(skeleton.compilationDirectory(), name).path();
            List<String> places =
                    List.of(stated, program.beside(name), program.beside(name.substring(name.lastIndexOf('/') + 1)));
            ElfFile elf = files.first(
                            places,
                            candidate -> match(new DwarfFile(info, true, candidate::data), skeleton)
                                    .isPresent())
                    .orElseThrow(() -> new DwarfException("its split debug file " + stated + " was not found"))
                    .elf();
            file = new DwarfFile(info, true, elf::data);
        }
        Unit unit =
                match(file, skeleton).orElseThrow(() -> new DwarfException("the package holds no unit for " + name));
        unit.skeleton = skeleton;
        return unit;
    }

    private static Optional<Unit> match(DwarfFile file, Unit skeleton) {
        return file.units().stream()
                .filter(unit -> !unit.isTypeUnit && unit.splitId() == skeleton.splitId())
                .findFirst();
    }

    /** One unit's share of each section of the package, as if it were a file of its own. */
    private @Nullable DwarfFile packaged(String indexName, long id) {
        if (bundle == null || !bundle.has(indexName)) {
            return null;
        }
        ByteReader in = bundle.reader(indexName);
        List<String> names = in.u32() == 2 ? GNU_COLUMNS : COLUMNS;
        long columns = in.u32();
        long rows = in.u32();
        long slots = in.u32();
        ByteReader ids = in.take(8 * slots);
        ByteReader rowNumbers = in.take(4 * slots);
        long row = 0;
        for (long probe = 0; probe < slots; probe++) {
            long slot = (id + probe * ((id >>> 32) | 1)) & (slots - 1);
            long number = rowNumbers.at(rowNumbers.position() + 4 * slot).u32();
            if (number == 0 || ids.at(ids.position() + 8 * slot).u64() == id) {
                row = number;
                break;
            }
        }
        if (row == 0) {
            return null;
        }
        ByteReader offsets = in.at(in.position() + 4 * columns * row);
        ByteReader lengths = in.at(in.position() + 4 * columns * (rows + row));
        Map<String, ByteBuffer> shares = new HashMap<>(Map.of(".debug_str.dwo", bundle.data(".debug_str.dwo")));
        for (long i = 0; i < columns; i++) {
            long code = in.u32();
            long offset = offsets.u32();
            long length = lengths.u32();
            if (code < names.size() && !names.get((int) code).isEmpty()) {
                String name = ".debug_" + names.get((int) code) + ".dwo";
                int start = bundle.reader(name).at(offset).take(length).position();
                shares.put(name, bundle.data(name).slice(start, (int) length).order(bundle.order()));
            }
        }
        DwarfFile file = new DwarfFile(info, true, name -> shares.getOrDefault(name, ByteBuffer.allocate(0)));
        file.packagedTypes = this::packagedType;
        return file;
    }

    private @Nullable DwarfFile packagedType(long signature) {
        return packagedTypes.computeIfAbsent(signature, key -> packaged(TYPE_INDEX, key));
    }

    /** The type units of the package. */
    List<Unit> packagedTypes() {
        List<Unit> units = new ArrayList<>();
        if (bundle != null && bundle.has(TYPE_INDEX)) {
            ByteReader in = bundle.reader(TYPE_INDEX).at(SLOT_COUNT_AT);
            for (ByteReader ids = in.take(8 * in.u32()); ids.hasMore(); ) {
                long signature = ids.u64();
                DwarfFile file = signature == 0 ? null : packagedType(signature);
                units.addAll(file == null ? List.of() : file.units());
            }
        }
        return units;
    }
}
