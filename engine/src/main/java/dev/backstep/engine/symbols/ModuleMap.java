package dev.backstep.engine.symbols;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.SignalTrampoline;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.Type;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The modules of one process over a stretch of time, and every question about its addresses and names. Addresses are
 * those of the process. Names are qualified, and are sought first near {@code context}: a code address, or 0 for none.
 */
public final class ModuleMap {
    private static final int MAX_REMEMBERED_POINTS = 1 << 16;

    private final List<LoadedModule> modules;
    private final Map<Long, CodePoint> points = new HashMap<>();
    private final Architecture architecture;
    private final CodeResolver resolver;
    private final NameLookup names;
    private @Nullable CodePoint latest;
    private final Lazy<List<SignalTrampoline>> trampolines;

    ModuleMap(List<LoadedModule> modules, Architecture architecture) {
        this.modules = modules.stream()
                .sorted(Comparator.comparing((LoadedModule module) -> !module.isExecutable()))
                .toList();
        this.architecture = architecture;
        this.resolver = new CodeResolver(this, architecture.convention());
        this.names = new NameLookup(this);
        this.trampolines = new Lazy<>(() -> SignalTrampoline.of(architecture));
    }

    /** The executable first, then the others by address. */
    public List<LoadedModule> modules() {
        return modules;
    }

    public Optional<LoadedModule> executable() {
        return modules.stream().filter(LoadedModule::isExecutable).findFirst();
    }

    public Optional<LoadedModule> moduleAt(long address) {
        for (LoadedModule module : modules) {
            if (module.contains(address)) {
                return Optional.of(module);
            }
        }
        return Optional.empty();
    }

    /** What the code looks like that signal handlers return to. */
    public List<SignalTrampoline> signalTrampolines() {
        return trampolines.get();
    }

    public CodePoint at(long address) {
        if (latest != null && latest.address() == address) {
            return latest;
        }
        if (points.size() == MAX_REMEMBERED_POINTS) {
            points.clear();
        }
        latest = points.computeIfAbsent(
                address, key -> new CodePoint(key, moduleAt(key).orElse(null)));
        return latest;
    }

    /** The function or object that holds an address. */
    public Optional<LoadedSymbol> symbolAt(long address) {
        return at(address).symbol();
    }

    /** Such as {@code main+4}. */
    public Optional<String> label(long address) {
        return symbolAt(address).map(symbol -> {
            long offset = address - symbol.address();
            // Of a function's aliases, GDB shows the name that it has in its source.
            String name = (symbol.isFunction() ? functionAt(address) : Optional.<LoadedFunction>empty())
                    .filter(function -> function.entry() == symbol.address())
                    .map(function -> function.function().signature())
                    .orElse(symbol.name());
            return offset == 0 ? name : name + "+" + offset;
        });
    }

    public Optional<LineRow> lineAt(long address) {
        return at(address).line();
    }

    /** The out-of-line function that holds an address. */
    public Optional<LoadedFunction> functionAt(long address) {
        return at(address).function();
    }

    /** The innermost inlined call first, and the out-of-line function last. */
    public List<LoadedFunction> functionsAt(long address) {
        return at(address).functions();
    }

    public CodePlace describe(long address) {
        return at(address).place();
    }

    /** True in code that only passes a call on: a PLT stub, or the loader, which binds lazily. */
    public boolean isStub(long address) {
        return moduleAt(address)
                .filter(module -> module.isLoader() || module.stubs().contains(address - module.bias()))
                .isPresent();
    }

    /** Whether this lies in a C++ thunk, which only passes a virtual call on to its function. */
    public boolean isThunk(long address) {
        return symbolAt(address)
                .filter(symbol -> Thunks.forwards(symbol, architecture.disassembler()))
                .isPresent();
    }

    /** Where a breakpoint on the function that starts here goes, and where a step into it stops. */
    public long afterPrologue(long entry) {
        return resolver.afterPrologue(entry);
    }

    /** Where {@code break name} stops: in every overload, instance and inlined copy, after the prologue. */
    public List<CodePlace> resolveFunction(String name) {
        return resolver.function(name);
    }

    public List<CodePlace> resolveFunction(String file, String name) {
        return resolver.function(name).stream()
                .filter(place -> place.line() != null && place.line().file().matches(file))
                .toList();
    }

    /** Where {@code break file:line} stops. A line without code slides to the next, within its function. */
    public List<CodePlace> resolveLine(String file, int line) {
        return resolver.line(sourceFiles(file), line);
    }

    public List<CodePlace> resolveLine(SourceFile file, int line) {
        return resolver.line(List.of(file), line);
    }

    /** The first instruction of each out-of-line function that {@code name} selects. */
    public List<Long> entriesOf(String name) {
        return resolver.entries(name);
    }

    /** The source files that {@code spelling} may mean, or all if it is empty; a system library's if there are no others. */
    public List<SourceFile> sourceFiles(String spelling) {
        return searchOwnFirst(module -> module.info().sourceFiles(spelling));
    }

    <T> List<T> searchOwnFirst(Function<LoadedModule, List<T>> search) {
        List<T> own = search(false, search);
        return own.isEmpty() ? search(true, search) : own;
    }

    /** What is found in the system libraries, or in all the other modules. */
    <T> List<T> search(boolean system, Function<LoadedModule, List<T>> search) {
        return modules.stream()
                .filter(module -> module.isSystemLibrary() == system)
                .flatMap(module -> search.apply(module).stream())
                .distinct()
                .toList();
    }

    /** An ELF symbol, by its linkage name or its demangled one. */
    public Optional<LoadedSymbol> symbol(String name, long context) {
        return names.symbol(name, context);
    }

    /** A variable outside any function. There is none if a nearer module has a plain symbol of that name. */
    public Optional<BoundVariable> variable(String name, long context) {
        return names.variable(name, context);
    }

    public Optional<BoundVariable> variableInFile(String file, String name) {
        return modules.stream()
                .flatMap(
                        module -> module
                                .info()
                                .names()
                                .variableInFile(file, name)
                                .map(found -> new BoundVariable(found, module))
                                .stream())
                .findFirst();
    }

    /** The out-of-line functions with this name in the nearest module that has the name. */
    public List<LoadedFunction> functions(String name, long context) {
        return names.functions(name, context);
    }

    /** A type that needs no keyword: a typedef, a base type, or any type of C++ or Rust. */
    public Optional<Type> type(String name, long context) {
        return names.nearest(name, context, (global, near) -> global.type(name, near));
    }

    /** A struct, class, union or enumeration. */
    public Optional<Type> taggedType(String name, long context) {
        return names.nearest(name, context, (global, near) -> global.taggedType(name, near));
    }

    public Optional<Type> enumerationOf(String enumerator, long context) {
        return names.nearest(enumerator, context, (global, near) -> global.enumerationOf(enumerator, near));
    }

    /** The class of a C++ object, from its virtual table pointer. */
    public Optional<Type> classOfVtable(long pointer) {
        return names.classOfVtable(pointer);
    }

    /** Up to {@code limit} names of functions, variables and types that start with {@code prefix}, in order. */
    public List<String> complete(String prefix, int limit) {
        return names.complete(prefix, limit);
    }
}
