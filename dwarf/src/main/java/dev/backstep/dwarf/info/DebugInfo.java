package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.RangeIndex;
import dev.backstep.dwarf.elf.DebugFiles;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.line.LineHeader;
import dev.backstep.dwarf.line.LineTable;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The DWARF of one program or library. Addresses are the file's own. It is for one thread at a time.
 *
 * <p>Nothing is read until it is asked for. The first question about an address reads the root of each unit, and then
 * the one unit that holds the address; the first about a name passes once over all units. The look-ups here never
 * throw: a unit that turns out damaged is reported once and answers with what is left of it.
 */
public final class DebugInfo {
    private static final int MAX_WARNINGS = 20;
    private static final int MIN_POOLED_LENGTH = 4;

    private final DebugFiles.Found program;
    private final DebugFiles.Found debug;
    private final DebugFiles files;
    private final Consumer<String> warnings;
    private final Map<Unit, UnitCode> code = new HashMap<>();
    private final Map<Unit, Unit> splitUnits = new HashMap<>();
    private final Map<Die, Type> types = new HashMap<>();
    private final Set<Unit> reported = new HashSet<>();
    private final Function<String, Optional<Type>> foreignTypes;
    private @Nullable DwarfFile main;
    private @Nullable GlobalNames names;
    private @Nullable SplitUnits splits;
    private @Nullable RangeIndex<UnitCode> byAddress;
    private @Nullable DwarfFile supplement;
    private @Nullable String pooledStrings;
    private boolean supplementSought;
    private int warningCount;
    private int nesting;

    /** Reads the DWARF of {@code program}, which is in {@code debug}: the same file, or its separate debug file. */
    public DebugInfo(
            DebugFiles.Found program,
            DebugFiles.Found debug,
            DebugFiles files,
            Function<String, Optional<Type>> foreignTypes,
            Consumer<String> warnings) {
        this.foreignTypes = foreignTypes;
        this.program = program;
        this.debug = debug;
        this.files = files;
        this.warnings = warnings;
    }

    public GlobalNames names() {
        if (names == null) {
            names = new GlobalNames(this);
        }
        return names;
    }

    /**
     * False if a name is not among the pooled strings, where gcc and clang put every name of four or more characters.
     * For their output that rules the name out, at far less cost than a look-up.
     */
    public boolean mayHave(String name) {
        String key = Names.key(name);
        if (key.length() < MIN_POOLED_LENGTH || name.contains(" ") || !key.matches("\\w+")) {
            return true;
        }
        if (pooledStrings == null) {
            pooledStrings = "";
            try {
                if (debug.elf().supplementLink().isEmpty()) {
                    pooledStrings = StandardCharsets.ISO_8859_1
                            .decode(debug.elf().data(".debug_str").duplicate())
                            .toString();
                }
            } catch (DwarfException e) {
                warn(e.getMessage() + ", among the names");
            }
        }
        return pooledStrings.isEmpty() || pooledStrings.contains(key);
    }

    public Optional<LineRow> lineAt(long address) {
        for (UnitCode unit : unitsAt(address)) {
            Optional<LineRow> row = unit.lines().rowAt(address);
            if (row.isPresent()) {
                return row;
            }
        }
        return Optional.empty();
    }

    /** The out-of-line function that holds an address. */
    public Optional<Subprogram> functionAt(long address) {
        for (UnitCode unit : unitsAt(address)) {
            Subprogram function = unit.functionAt(address);
            if (function != null) {
                return Optional.of(function);
            }
        }
        return Optional.empty();
    }

    /** The innermost block, inlined call or function that holds an address. */
    public Optional<Scope> scopeAt(long address) {
        return functionAt(address).map(function -> innermost(function, address));
    }

    private static Scope innermost(Scope scope, long address) {
        for (Scope child : scope.children()) {
            if (child.contains(address)) {
                return innermost(child, address);
            }
        }
        return scope;
    }

    /** The line table of the unit that holds an address. */
    public LineTable linesAt(long address) {
        UnitCode unit = codeAt(address);
        return unit == null ? LineTable.EMPTY : unit.lines();
    }

    /** The source files that {@code spelling} may mean; all of them if it is empty. */
    public List<SourceFile> sourceFiles(String spelling) {
        return List.copyOf(unitsBySource(spelling).keySet());
    }

    /** Every statement row of a source file, from all the units that use it. */
    public List<LineRow> statements(SourceFile file) {
        List<LineRow> rows = new ArrayList<>();
        unitsBySource(file.path())
                .getOrDefault(file, List.of())
                .forEach(unit -> rows.addAll(code(unit).lines().statements(file)));
        return rows;
    }

    /** Opens every other file that the DWARF refers to, so that whoever supplies them learns which they are. */
    public void openReferencedFiles() {
        for (Unit unit : units()) {
            guarded(unit, () -> full(unit));
        }
        seekSupplement();
    }

    private Map<SourceFile, List<Unit>> unitsBySource(String spelling) {
        String baseName = spelling.substring(spelling.lastIndexOf('/') + 1);
        Map<SourceFile, List<Unit>> found = new LinkedHashMap<>();
        for (Unit unit : units()) {
            List<SourceFile> listed = guarded(unit, () -> {
                LineHeader header = isCompilation(unit) ? unit.lineHeader() : null;
                return header == null ? null : header.filesEndingIn(baseName);
            });
            for (SourceFile file : listed == null
                    ? List.<SourceFile>of()
                    : listed.stream().distinct().toList()) {
                if (spelling.isEmpty() || file.matches(spelling)) {
                    found.computeIfAbsent(file, unused -> new ArrayList<>()).add(unit);
                }
            }
        }
        return found;
    }

    private static boolean isCompilation(Unit unit) {
        return !unit.isTypeUnit && unit.root().tag() != Tag.PARTIAL_UNIT;
    }

    List<Unit> units() {
        if (main == null) {
            main = new DwarfFile(this, false, debug.elf()::data);
        }
        return main.units();
    }

    private List<UnitCode> unitsAt(long address) {
        if (!isCode(address)) {
            return List.of();
        }
        if (byAddress == null) {
            RangeIndex<UnitCode> index = new RangeIndex<>();
            for (Unit unit : units()) {
                if (Boolean.TRUE.equals(guarded(unit, () -> isCompilation(unit)))) {
                    code(unit).ranges().forEach(range -> index.add(range.start(), range.end(), code(unit)));
                }
            }
            byAddress = index;
        }
        return byAddress.findAll(address);
    }

    @Nullable
    UnitCode codeAt(long address) {
        List<UnitCode> found = unitsAt(address);
        return found.isEmpty() ? null : found.get(0);
    }

    UnitCode code(Unit unit) {
        return code.computeIfAbsent(unit.inProgram(), UnitCode::new);
    }

    boolean isCode(long address) {
        return debug.elf().isCode(address);
    }

    boolean isEntry(long address) {
        return functionAt(address)
                .filter(function -> function.entry() == address)
                .isPresent();
    }

    /** The split unit of a skeleton; any other unit itself, and so a skeleton whose other half is lost. */
    Unit full(Unit unit) {
        Unit known = splitUnits.get(unit);
        Attribute name = known != null || unit.file.isSplit ? null : unit.root().either(At.DWO_NAME, At.GNU_DWO_NAME);
        if (name == null) {
            return known == null ? unit : known;
        }
        splitUnits.put(unit, unit);
        try {
            if (splits == null) {
                splits = new SplitUnits(this, files, program);
            }
            Unit split = splits.find(unit, name.string());
            splitUnits.put(unit, split);
            return split;
        } catch (DwarfException e) {
            report(unit, e);
            return unit;
        }
    }

    List<Unit> packagedTypes() {
        return splits == null ? List.of() : splits.packagedTypes();
    }

    DwarfFile supplement() {
        seekSupplement();
        if (supplement == null) {
            String path = debug.elf()
                    .supplementLink()
                    .map(ElfFile.SupplementLink::path)
                    .orElse("that it needs");
            throw new DwarfException("the shared debug file " + path + " was not found");
        }
        return supplement;
    }

    private void seekSupplement() {
        if (!supplementSought) {
            supplementSought = true;
            try {
                files.supplement(debug).ifPresent(found -> supplement = new DwarfFile(this, false, found.elf()::data));
            } catch (DwarfException e) {
                warn(e.getMessage() + ", in the link to a shared debug file");
            }
        }
    }

    Type type(Die die) {
        return types.computeIfAbsent(DwarfType.behindSignature(die), DwarfType::create);
    }

    @Nullable
    Type definitionOf(String name) {
        return names().taggedType(name, 0).or(() -> foreignTypes.apply(name)).orElse(null);
    }

    @Nullable
    Die definitionOfVariable(String name, Unit user) {
        return names().definitionOfVariable(name, user);
    }

    /** Runs a computation that recurses through types, and refuses it if they go round in a circle. */
    long nested(LongSupplier computation) {
        try {
            if (++nesting > Types.MAX_DEPTH) {
                throw new DwarfException("a type is defined in terms of itself");
            }
            return computation.getAsLong();
        } finally {
            nesting--;
        }
    }

    /** The result of reading from a unit; null, with a report, if what it reads is damaged. */
    <T> @Nullable T guarded(Unit unit, Supplier<@Nullable T> reading) {
        try {
            return reading.get();
        } catch (DwarfException e) {
            report(unit, e);
            return null;
        }
    }

    void report(Unit unit, DwarfException e) {
        if (reported.add(unit.inProgram())) {
            warn("skipping debug information of " + unit.describe() + ": " + e.getMessage());
        }
    }

    void warn(String message) {
        if (++warningCount <= MAX_WARNINGS) {
            warnings.accept(warningCount < MAX_WARNINGS ? message : "more debug information is damaged or missing");
        }
    }
}
