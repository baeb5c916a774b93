package dev.backstep.engine.symbols;

import dev.backstep.dwarf.cfi.UnwindRow;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Subprogram;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * All that the debug information says about one run-time address. Each part is looked up once, since a conditional
 * breakpoint asks about the same address millions of times.
 */
public final class CodePoint {
    private final long address;
    private final @Nullable LoadedModule module;
    private final Lazy<Optional<Scope>> scope;
    private final Lazy<List<LoadedFunction>> functions = new Lazy<>(this::findFunctions);
    private final Lazy<Optional<LineRow>> line;
    private final Lazy<Optional<LoadedSymbol>> symbol;
    private final Lazy<Optional<UnwindRow>> unwindRow;

    CodePoint(long address, @Nullable LoadedModule module) {
        this.address = address;
        this.module = module;
        Optional<LoadedModule> holder = Optional.ofNullable(module);
        scope = new Lazy<>(() -> holder.flatMap(in -> in.info().scopeAt(address - in.bias())));
        line = new Lazy<>(() ->
                holder.flatMap(in -> in.info().lineAt(address - in.bias()).map(row -> row.plus(in.bias()))));
        symbol = new Lazy<>(() -> holder.flatMap(in -> in.symbolAt(address)));
        unwindRow = new Lazy<>(() -> holder.flatMap(in -> in.file().frames().rowAt(address - in.bias())));
    }

    long address() {
        return address;
    }

    public Optional<LoadedModule> module() {
        return Optional.ofNullable(module);
    }

    /** The innermost block or function. */
    public Optional<Scope> scope() {
        return scope.get();
    }

    /** The innermost block of one of the {@link #functions}, given by its index. */
    public Optional<Scope> scope(int function) {
        return function == 0
                ? scope()
                : Optional.ofNullable(functions().get(function - 1).function().parent());
    }

    /** The local variable or parameter that a name means in one of the {@link #functions}. */
    public Optional<BoundVariable> local(int function, String name) {
        return scope(function)
                .flatMap(block -> block.find(name))
                .map(variable -> new BoundVariable(variable, module().orElseThrow()));
    }

    /** How many of the calls inlined here lie inside a function; none if it is not among the {@link #functions}. */
    public int inlinedInside(@Nullable Subprogram function) {
        return Math.max(
                0, functions().stream().map(LoadedFunction::function).toList().indexOf(function));
    }

    /** The innermost inlined call first, and the out-of-line function last. */
    public List<LoadedFunction> functions() {
        return functions.get();
    }

    /** The out-of-line function. */
    public Optional<LoadedFunction> function() {
        List<LoadedFunction> all = functions();
        return all.isEmpty() ? Optional.empty() : Optional.of(all.get(all.size() - 1));
    }

    public Optional<LineRow> line() {
        return line.get();
    }

    public Optional<LoadedSymbol> symbol() {
        return symbol.get();
    }

    /** The unwind rules, whose addresses are the file's own. */
    public Optional<UnwindRow> unwindRow() {
        return unwindRow.get();
    }

    CodePlace place() {
        LoadedFunction innermost = functions().isEmpty() ? null : functions().get(0);
        String name = innermost != null
                ? innermost.function().name()
                : symbol().map(LoadedSymbol::name).orElse(null);
        return new CodePlace(
                address,
                name,
                line().map(LineRow::sourceLine).orElse(null),
                module,
                innermost == null ? null : innermost.function());
    }

    private List<LoadedFunction> findFunctions() {
        List<LoadedFunction> found = new ArrayList<>();
        for (Scope inner = scope().orElse(null);
                inner != null && module != null;
                inner = inner.function().parent()) {
            found.add(new LoadedFunction(inner.function(), module));
        }
        return List.copyOf(found);
    }
}
