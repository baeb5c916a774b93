package dev.backstep.engine.symbols;

import dev.backstep.dwarf.demangle.Demangler;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.info.GlobalNames;
import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.BiFunction;

/** Looks names up across modules: the one of the context first, then the executable, then the rest. */
final class NameLookup {
    private static final String VTABLE = "vtable for ";
    private static final int MAX_REMEMBERED = 4096;

    private record Question(String name, long context) {}

    private final ModuleMap map;
    private final Map<Question, Optional<BoundVariable>> variables = new HashMap<>();

    NameLookup(ModuleMap map) {
        this.map = map;
    }

    private List<LoadedModule> order(long context) {
        List<LoadedModule> order = new ArrayList<>(map.modules());
        order.sort(Comparator.comparing((LoadedModule module) -> !module.contains(context))
                .thenComparing(LoadedModule::isSystemLibrary)
                .thenComparing(LoadedModule::isLoader));
        return order;
    }

    private static long within(LoadedModule module, long context) {
        return module.contains(context) ? context - module.bias() : 0;
    }

    /** A system library's debug information is large, so it is searched only for a name that it seems to have. */
    private static boolean mayDefine(LoadedModule module, String name) {
        return !module.isSystemLibrary()
                || !module.file().symbols().named(name).isEmpty()
                || (name.contains("::") && module.info().mayHave(name));
    }

    <T> Optional<T> nearest(String name, long context, BiFunction<GlobalNames, Long, Optional<T>> lookup) {
        for (LoadedModule module : order(context)) {
            Optional<T> found = module.mayDescribe(name)
                    ? lookup.apply(module.info().names(), within(module, context))
                    : Optional.empty();
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    Optional<LoadedSymbol> symbol(String name, long context) {
        for (LoadedModule module : order(context)) {
            List<LoadedSymbol> found = module.symbols(name);
            if (found.isEmpty() && name.contains("::")) {
                found = mangledSymbols(module, "::" + name).stream()
                        .map(module::load)
                        .toList();
            }
            if (!found.isEmpty()) {
                return Optional.of(found.get(0));
            }
        }
        return Optional.empty();
    }

    /** The C++ and Rust symbols of a module that {@code typed} selects. */
    static List<Symbol> mangledSymbols(LoadedModule module, String typed) {
        // A mangled name holds its last component as it is, unless that is an operator or a standard abbreviation.
        String key = Names.key(typed).replace("~", "");
        String hint = key.startsWith("operator") || key.startsWith("basic_") || key.equals("allocator") ? "" : key;
        return module.file().symbols().all().stream()
                .filter(symbol -> symbol.name().contains(hint) && symbol.kind() != Symbol.Kind.THREAD_LOCAL)
                .filter(symbol -> Demangler.withoutResult(symbol.name())
                        .filter(name -> Names.selects(typed, name) && !name.contains("[clone .cold"))
                        .isPresent())
                .toList();
    }

    Optional<BoundVariable> variable(String name, long context) {
        if (variables.size() == MAX_REMEMBERED) {
            variables.clear();
        }
        return variables.computeIfAbsent(new Question(name, context), unused -> findVariable(name, context));
    }

    private Optional<BoundVariable> findVariable(String name, long context) {
        for (LoadedModule module : order(context)) {
            if (!mayDefine(module, name)) {
                continue;
            }
            Optional<Variable> found = module.info().names().variable(name, within(module, context));
            if (found.isPresent()) {
                return Optional.of(new BoundVariable(found.get(), module));
            }
            List<LoadedSymbol> plain = module.symbols(name);
            if (!plain.isEmpty()) {
                return plain.get(0).isFunction() ? Optional.empty() : described(name, context);
            }
        }
        return described(name, context);
    }

    /** A declaration, or a library's own definition, gives a type to a variable that has only a symbol. */
    private Optional<BoundVariable> described(String name, long context) {
        for (LoadedModule module : order(context)) {
            if (!mayDefine(module, name)) {
                continue;
            }
            Optional<Variable> found = module.info()
                    .names()
                    .declaredVariable(name, within(module, context))
                    .filter(variable -> variable.linkageName() != null);
            if (found.isPresent()) {
                return Optional.of(new BoundVariable(found.get(), module));
            }
        }
        return map.modules().stream()
                .filter(module -> name.equals(BareErrno.NAME)
                        && !module.file().symbols().named(name).isEmpty())
                .findFirst()
                .map(module -> new BoundVariable(new BareErrno(), module));
    }

    List<LoadedFunction> functions(String name, long context) {
        Optional<SourceLine> here =
                map.functionAt(context).map(function -> function.function().declaration());
        for (LoadedModule module : order(context)) {
            if (!mayDefine(module, name)) {
                continue;
            }
            List<LoadedFunction> found = module.info().names().functions(name).stream()
                    .filter(function -> !function.isInlined() && isNamed(function, name))
                    .sorted(Comparator.comparing((Subprogram function) -> !sameFile(function, here)))
                    .map(function -> new LoadedFunction(function, module))
                    .toList();
            if (!found.isEmpty()) {
                return found;
            }
            List<LoadedSymbol> plain = module.symbols(name);
            if (!plain.isEmpty()) {
                long address = plain.get(0).address();
                // The symbol of a function chosen at load time is that of the chooser.
                boolean chosen = module.file().symbols().named(name).get(0).kind() == Symbol.Kind.INDIRECT_FUNCTION;
                return map.functionAt(address).filter(alias -> alias.entry() == address && !chosen).stream()
                        .toList();
            }
        }
        return List.of();
    }

    private static boolean isNamed(Subprogram function, String name) {
        return Names.selects("::" + name, function.signature().replace("(anonymous namespace)::", ""))
                || Names.selects("::" + name, function.signature());
    }

    private static boolean sameFile(Subprogram function, Optional<SourceLine> here) {
        return here.isPresent()
                && here.map(SourceLine::file)
                        .equals(Optional.ofNullable(function.declaration()).map(SourceLine::file));
    }

    Optional<Type> classOfVtable(long pointer) {
        // The pointer lies past the table's header, and so just past its end if it has no functions.
        return map.symbolAt(pointer - 1)
                .map(LoadedSymbol::name)
                .filter(name -> name.startsWith(VTABLE))
                .flatMap(name -> map.taggedType(name.substring(VTABLE.length()), pointer));
    }

    List<String> complete(String prefix, int limit) {
        TreeSet<String> found = new TreeSet<>();
        for (LoadedModule module : map.modules()) {
            // Of a system library, the exported names are enough.
            if (!module.isSystemLibrary()) {
                module.info().names().complete(prefix, found::add);
            }
            for (Symbol symbol : module.file().symbols().all()) {
                String name = Demangler.withoutResult(symbol.name())
                        .map(Names::withoutParameters)
                        .orElse(symbol.name());
                if (name.startsWith(prefix) && (symbol.isGlobal() || !module.isSystemLibrary())) {
                    found.add(name);
                }
            }
        }
        return found.stream().limit(limit).toList();
    }
}
