package dev.backstep.engine.symbols;

import dev.backstep.arch.CallingConvention;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.line.LineTable;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns function names and source lines into the addresses where a breakpoint belongs. */
final class CodeResolver {
    private static final int MAX_PROLOGUE_BYTES = 128;

    private final ModuleMap map;
    private final CallingConvention convention;

    CodeResolver(ModuleMap map, CallingConvention convention) {
        this.map = map;
        this.convention = convention;
    }

    long afterPrologue(long entry) {
        CodePoint point = map.at(entry);
        LoadedModule module = point.module().orElse(null);
        if (module == null) {
            return entry;
        }
        Subprogram function = point.function().map(LoadedFunction::function).orElse(null);
        long own = entry - module.bias();
        if (function == null || point.line().isEmpty()) {
            return entry + frameSetup(module, entry);
        }
        AddressRange body = function.ranges().stream()
                .filter(range -> range.contains(own))
                .findFirst()
                .orElseThrow();
        LineTable lines = module.info().linesAt(own);
        OptionalLong marked = lines.prologueEnd(body);
        if (marked.isPresent()) {
            return marked.getAsLong() + module.bias();
        }
        if (function.isValidFromEntry()) {
            return entry;
        }
        // The prologue is the first row, and the rest of any row in which the frame is still being set up.
        // Two rows at the entry of a function without a frame mean that it is empty.
        int setup = frameSetup(module, entry);
        if (setup == 0 && lines.hasSeveralRowsAt(own)) {
            return entry;
        }
        long end = lines.rowAt(own + Math.max(0, setup - 1)).map(LineRow::end).orElse(own);
        return body.contains(end) ? end + module.bias() : entry + setup;
    }

    private int frameSetup(LoadedModule module, long entry) {
        return convention.prologueBytes(module.code(entry, MAX_PROLOGUE_BYTES));
    }

    List<CodePlace> function(String name) {
        Map<Long, CodePlace> places = new TreeMap<>(Long::compareUnsigned);
        List<Long> symbols = symbolEntries(name);
        for (LoadedFunction found : described(name, symbols)) {
            long address = found.function().isInlined() ? found.entry() : afterPrologue(found.entry());
            places.putIfAbsent(address, place(address, found.function(), found.module()));
        }
        for (long entry : symbols) {
            long address = afterPrologue(entry);
            places.putIfAbsent(
                    address,
                    map.functionAt(address)
                            .map(found -> place(address, found.function(), found.module()))
                            .orElseGet(() -> map.describe(address)));
        }
        return List.copyOf(places.values());
    }

    /** An address as seen from {@code function}, which may have inlined another one there. */
    private CodePlace place(long address, Subprogram function, LoadedModule module) {
        SourceLine line = map.lineAt(address).map(LineRow::sourceLine).orElse(null);
        CodePoint point = map.at(address);
        int inside = point.inlinedInside(function);
        SourceLine call =
                inside > 0 ? point.functions().get(inside - 1).function().callLine() : null;
        return new CodePlace(address, function.name(), call != null ? call : line, module, function);
    }

    List<Long> entries(String name) {
        Set<Long> entries = new TreeSet<>(Long::compareUnsigned);
        List<Long> symbols = symbolEntries(name);
        described(name, symbols).stream()
                .filter(found -> !found.function().isInlined())
                .forEach(found -> entries.add(found.entry()));
        entries.addAll(symbols);
        return List.copyOf(entries);
    }

    /** The functions that debug information has for a name. That of system libraries is large, and a last resort. */
    private List<LoadedFunction> described(String name, List<Long> symbols) {
        Function<LoadedModule, List<LoadedFunction>> search = module -> !module.mayDescribe(name)
                ? List.of()
                : module.info().names().functions(name).stream()
                        .map(function -> new LoadedFunction(function, module))
                        .toList();
        List<LoadedFunction> own = map.search(false, search);
        return own.isEmpty() && symbols.isEmpty() ? map.search(true, search) : own;
    }

    private List<Long> symbolEntries(String name) {
        List<Long> entries = new ArrayList<>();
        for (LoadedModule module : map.modules()) {
            List<Symbol> symbols =
                    new ArrayList<>(module.file().symbols().named(name.startsWith("::") ? name.substring(2) : name));
            symbols.addAll(NameLookup.mangledSymbols(module, name));
            if (name.endsWith("@plt")) {
                symbols.addAll(module.stubs().leadingTo(name.substring(0, name.indexOf('@'))));
            }
            for (Symbol symbol : symbols) {
                if (symbol.kind() == Symbol.Kind.FUNCTION) {
                    entries.add(symbol.address() + module.bias());
                } else if (symbol.kind() == Symbol.Kind.INDIRECT_FUNCTION) {
                    // Which code such a function runs is chosen at load time, but every direct call passes a stub.
                    addStubs(module, LinkageStubs.chosenBy(symbol.address()), entries);
                    map.modules().forEach(user -> addStubs(user, symbol.name(), entries));
                }
            }
        }
        return entries;
    }

    private static void addStubs(LoadedModule module, String name, List<Long> into) {
        module.stubs().leadingTo(name).forEach(stub -> into.add(stub.address() + module.bias()));
    }

    List<CodePlace> line(List<SourceFile> files, int line) {
        List<LineRow> rows = new ArrayList<>();
        for (SourceFile file : files) {
            rows.addAll(map.searchOwnFirst(module -> module.info().statements(file).stream()
                    .map(row -> row.plus(module.bias()))
                    .toList()));
        }
        int best = rows.stream()
                .mapToInt(LineRow::line)
                .filter(found -> found >= line)
                .min()
                .orElse(0);
        rows.removeIf(row -> row.line() != best || (best != line && !startsBy(row, line)));
        rows.sort(Comparator.comparing(LineRow::start, Long::compareUnsigned));
        // A line may have many rows, as a loop's header does: each block stops at its first.
        Set<List<?>> blocks = new HashSet<>();
        Map<Long, CodePlace> places = new TreeMap<>(Long::compareUnsigned);
        for (LineRow row : rows) {
            CodePoint point = map.at(row.start());
            if (blocks.add(List.of(point.module(), point.scope().isPresent() ? blockOf(point) : point.symbol()))) {
                CodePlace place = statement(row, point);
                places.putIfAbsent(place.address(), place);
            }
        }
        return List.copyOf(places.values());
    }

    /** The innermost scope that counts as a block: as in GDB, one that declares nothing does not. */
    private static Object blockOf(CodePoint point) {
        Scope scope = point.scope().orElseThrow();
        for (var outer = scope.parent();
                outer != null
                        && !(scope instanceof Subprogram)
                        && scope.variables().isEmpty();
                outer = scope.parent()) {
            scope = outer;
        }
        return scope;
    }

    private CodePlace statement(LineRow row, CodePoint point) {
        LoadedFunction outer = point.function().orElse(null);
        if (outer != null && new AddressRange(outer.entry(), afterPrologue(outer.entry())).contains(row.start())) {
            return place(afterPrologue(outer.entry()), outer.function(), outer.module());
        }
        CodePlace place = point.place();
        Subprogram holder = holder(row);
        return holder == null
                ? new CodePlace(row.start(), place.function(), row.sourceLine(), place.module(), place.subprogram())
                : new CodePlace(row.start(), holder.name(), row.sourceLine(), place.module(), holder);
    }

    /** Whether the function that holds a row has begun by {@code line}, so that a breakpoint there may slide to it. */
    private boolean startsBy(LineRow row, int line) {
        Subprogram holder = holder(row);
        SourceLine declared = holder == null ? null : holder.declaration();
        return declared == null || declared.line() <= line;
    }

    /** Of the functions at a row's address, the one in whose text its line stands. */
    private @Nullable Subprogram holder(LineRow row) {
        Subprogram best = null;
        int bestLine = 0;
        for (LoadedFunction candidate : map.functionsAt(row.start())) {
            SourceLine declared = candidate.function().declaration();
            if (declared != null
                    && declared.file().equals(row.file())
                    && declared.line() <= row.line()
                    && declared.line() > bestLine) {
                best = candidate.function();
                bestLine = declared.line();
            }
        }
        return best;
    }
}
