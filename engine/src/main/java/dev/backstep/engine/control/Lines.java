package dev.backstep.engine.control;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Sources;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says which line an address counts as for stepping. That depends on the address alone, never on how it was reached,
 * which is what lets a step backwards find the very stops of a step forwards.
 *
 * <p>A row that is no statement, or has no line, counts as the nearest statement before it. A prologue counts as a line
 * of its own, with no stop.
 */
final class Lines {
    /** Bounds the search through a table that has few statements or none. */
    private static final int MAX_ROWS = 4096;

    /** Where Rust's standard library, which is linked into the program, says that its sources are. */
    private static final List<String> RUST_LIBRARY = List.of("/rustc/", "/rust/deps/");

    private final ModuleMap modules;
    private final Sources sources;

    /**
     * What a step compares.
     *
     * @param function the function or inlined call, if the debug information has one
     * @param line null in a prologue
     */
    record Key(@Nullable Subprogram function, @Nullable SourceLine line) {
        boolean isPrologue() {
            return line == null;
        }
    }

    Lines(ModuleMap modules, Sources sources) {
        this.modules = modules;
        this.sources = sources;
    }

    /** Whether this code only leads to a function, so that a step goes through it. */
    boolean isStub(long pc) {
        return modules.isStub(pc) || modules.isThunk(pc);
    }

    /** Whether stepping stops in this code: it has lines, and is not part of a system library without its source. */
    boolean isSteppable(long pc) {
        if (isStub(pc)) {
            return false;
        }
        Optional<LineRow> row = statementFor(pc);
        if (row.isEmpty()) {
            return false;
        }
        // A function is steppable as a whole, wherever the code inlined into it comes from.
        SourceFile file = modules.functionAt(pc)
                .map(function -> function.function().declaration())
                .map(SourceLine::file)
                .orElse(row.get().file());
        boolean isSystem =
                modules.moduleAt(pc).filter(LoadedModule::isSystemLibrary).isPresent()
                        || RUST_LIBRARY.stream().anyMatch(file.path()::startsWith);
        return !isSystem || sources.exists(file);
    }

    /** The out-of-line function at an address, then the calls inlined there, outermost first. */
    List<Subprogram> chainAt(long pc) {
        List<Subprogram> chain = new ArrayList<>();
        modules.functionsAt(pc).forEach(function -> chain.add(0, function.function()));
        return chain;
    }

    /** The key of a steppable address. With a {@code scope}, calls inlined below it count as the lines that make them. */
    Key keyAt(long pc, @Nullable List<Subprogram> scope) {
        Optional<LoadedFunction> function = modules.functionAt(pc);
        if (function.isPresent() && prologueOf(function.get()).contains(pc)) {
            return new Key(function.get().function(), null);
        }
        LineRow row = statementFor(pc).orElseThrow();
        List<Subprogram> chain = chainAt(row.start());
        int shown = scope == null ? chain.size() : shownDepth(chain, scope);
        SourceLine call = shown < chain.size() ? chain.get(shown).callLine() : null;
        return new Key(shown == 0 ? null : chain.get(shown - 1), call == null ? row.sourceLine() : call);
    }

    /** The addresses around a steppable one that have its key. */
    AddressRange rangeAt(long pc, @Nullable List<Subprogram> scope) {
        Key key = keyAt(pc, scope);
        Optional<LoadedFunction> function = modules.functionAt(pc);
        AddressRange prologue = function.map(this::prologueOf).orElse(new AddressRange(0, 0));
        if (key.isPrologue()) {
            return prologue;
        }
        long start = statementFor(pc).orElseThrow().start();
        for (int i = 0; i < MAX_ROWS && hasKey(start - 1, key, scope); i++) {
            start = statementFor(start - 1).orElseThrow().start();
        }
        long end = pc;
        for (int i = 0; i < MAX_ROWS && hasKey(end, key, scope); i++) {
            end = modules.lineAt(end).map(LineRow::end).orElse(end + 1);
        }
        return new AddressRange(prologue.contains(start) ? prologue.end() : start, end);
    }

    boolean startsStatement(long pc) {
        return modules.lineAt(pc)
                .filter(row -> row.isStatement() && row.start() == pc)
                .isPresent();
    }

    /** How many of the innermost calls inlined at an address begin there. */
    int callsBeginningAt(long pc) {
        int count = 0;
        for (LoadedFunction function : modules.functionsAt(pc)) {
            if (!function.function().isInlined() || function.entry() != pc) {
                break;
            }
            count++;
        }
        return count;
    }

    /** How much of a chain a scope shares, counting the out-of-line function always. */
    static int shownDepth(List<Subprogram> chain, List<Subprogram> scope) {
        int depth = Math.min(1, chain.size());
        while (depth < chain.size() && depth < scope.size() && chain.get(depth).equals(scope.get(depth))) {
            depth++;
        }
        return depth;
    }

    private boolean hasKey(long pc, Key key, @Nullable List<Subprogram> scope) {
        return statementFor(pc).isPresent() && keyAt(pc, scope).equals(key);
    }

    private AddressRange prologueOf(LoadedFunction function) {
        long entry = function.entry();
        return new AddressRange(entry, Math.max(entry, modules.afterPrologue(entry)));
    }

    /** The nearest statement at or before an address, within its function; failing that, the earliest row. */
    private Optional<LineRow> statementFor(long pc) {
        Optional<LineRow> found = modules.lineAt(pc);
        if (found.isPresent() && found.get().isStatement()) {
            return found;
        }
        Optional<LoadedFunction> function = modules.functionAt(pc);
        long at = found.map(LineRow::start).orElse(pc) - 1;
        for (int i = 0; i < MAX_ROWS && function.isPresent() && function.get().contains(at); i++) {
            Optional<LineRow> row = modules.lineAt(at);
            if (row.isPresent() && row.get().isStatement()) {
                return row;
            }
            found = row.isPresent() ? row : found;
            at = row.map(LineRow::start).orElse(at) - 1;
        }
        return found;
    }
}
