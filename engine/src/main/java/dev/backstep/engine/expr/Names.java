package dev.backstep.engine.expr;

import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.CodePoint;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.values.BuiltinTypes;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Inheritance;
import dev.backstep.engine.values.Parts;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What names mean at one instruction. Locals hide members of {@code this}, which hide globals; a name that only the
 * symbol table knows comes last. Answers are kept, and hold for every visit to that instruction.
 */
final class Names {
    /** How far up the stack {@code function::variable} looks. */
    private static final int MAX_FRAMES = 10_000;

    /** A name's meaning. {@code local} is the variable of the frame that it depends on, if there is one. */
    record Binding(
            Function<Context, Value> reader, @Nullable BoundVariable local) {
        Value checked(String name, Context context) {
            Value value = reader.apply(context);
            if (value.type().equals(BuiltinTypes.UNDESCRIBED_DATA) && !context.isForTypesOnly()) {
                throw new ValueException("'" + name + "' has unknown type; cast it to its declared type");
            }
            return value;
        }
    }

    private final ModuleMap modules;
    private final long pc;
    private final @Nullable Subprogram function;
    private final Function<String, Optional<BoundVariable>> locals;
    private final IdentityHashMap<Node.Name, Binding> known = new IdentityHashMap<>(4);

    private Names(
            ModuleMap modules,
            long pc,
            @Nullable Subprogram function,
            Function<String, Optional<BoundVariable>> locals) {
        this.modules = modules;
        this.pc = pc;
        this.function = function;
        this.locals = locals;
    }

    static Names of(Frame frame) {
        return new Names(frame.modules(), frame.lookupPc(), functionOf(frame), frame::local);
    }

    /** For a place at which no thread need stand. */
    static Names at(ModuleMap modules, CodePlace place) {
        CodePoint point = modules.at(place.address());
        int function = point.inlinedInside(place.subprogram());
        return new Names(modules, place.address(), place.subprogram(), name -> point.local(function, name));
    }

    /** What a name means at a function's first instruction. */
    private static Optional<BoundVariable> declared(LoadedFunction function, String name) {
        long entry = function.function().entry();
        Scope innermost = function.function();
        for (Scope scope = innermost; scope != null; ) {
            innermost = scope;
            scope = scope.children().stream()
                    .filter(child -> !(child instanceof Subprogram) && child.contains(entry))
                    .findFirst()
                    .orElse(null);
        }
        return innermost.find(name).map(variable -> new BoundVariable(variable, function.module()));
    }

    private static @Nullable Subprogram functionOf(Frame frame) {
        return frame.function().map(LoadedFunction::function).orElse(null);
    }

    @SuppressWarnings("ReferenceEquality") // A module map and a function each exist once.
    boolean isFor(Frame frame) {
        return frame.lookupPc() == pc && frame.modules() == modules && functionOf(frame) == function;
    }

    /** The same instruction's names after libraries have come or gone. */
    @SuppressWarnings("ReferenceEquality") // A module map stays one object for as long as it holds.
    Names under(ModuleMap current) {
        return current == modules ? this : new Names(current, pc, function, locals);
    }

    Binding bind(Node.Name name) {
        Binding binding = known.get(name);
        if (binding == null) {
            binding = find(name).orElseThrow(() -> unknown(name));
            known.put(name, binding);
        }
        return binding;
    }

    private ValueException unknown(Node.Name name) {
        if (type(name.name()).isPresent()) {
            return new ValueException("Attempt to use a type name as an expression");
        }
        return new ValueException("No symbol \"" + name.name() + "\" in "
                + (name.file().isEmpty() ? "current" : "specified") + " context.");
    }

    boolean isValue(String name) {
        return localOrMember(name).isPresent()
                || search(name, each -> modules.variable(each, pc)).isPresent();
    }

    Optional<Binding> find(Node.Name reference) {
        String name = reference.name();
        if (!reference.file().isEmpty()) {
            return modules.variableInFile(reference.file(), name)
                    .map(Names::global)
                    .or(() -> inFunction(reference.file(), name));
        }
        int scope = name.lastIndexOf("::");
        return localOrMember(name)
                .or(() -> search(name, this::described))
                .or(() ->
                        scope > 0 ? inFunction(name.substring(0, scope), name.substring(scope + 2)) : Optional.empty())
                .or(() -> undescribed(name))
                .or(() -> constant(name));
    }

    private Optional<Binding> localOrMember(String name) {
        Optional<BoundVariable> local = locals.apply(name);
        if (local.isPresent()) {
            return local.map(variable -> new Binding(context -> Value.of(context, variable), variable));
        }
        int scope = name.lastIndexOf("::");
        String member = scope > 0 ? name.substring(scope + 2) : name;
        Optional<BoundVariable> self = locals.apply("this").or(() -> locals.apply("__closure"));
        if (self.isEmpty()) {
            return Optional.empty();
        }
        BoundVariable pointer = self.get();
        Type own = pointer.variable().type().strip().target();
        Type owner = scope > 0 ? type(name.substring(0, scope)).orElse(null) : own;
        if (owner == null || !Inheritance.derivesFrom(own, owner) || !Inheritance.hasMember(owner, member)) {
            return Optional.empty();
        }
        return Optional.of(new Binding(
                context -> Parts.member(
                        Inheritance.asBase(Parts.dereference(Value.of(context, pointer)), owner), member, true),
                pointer));
    }

    /** Tries a name under each enclosing class and namespace, unless it begins with {@code ::}. */
    private <T> Optional<T> search(String name, Function<String, Optional<T>> lookUp) {
        if (name.startsWith("::")) {
            return lookUp.apply(name.substring(2));
        }
        for (String meaning : function == null ? List.of(name) : function.meanings(name)) {
            Optional<T> found = lookUp.apply(meaning);
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    private static Binding global(BoundVariable variable) {
        return new Binding(context -> Value.of(context, variable), null);
    }

    private Optional<Binding> described(String name) {
        Optional<BoundVariable> variable = modules.variable(name, pc);
        Optional<LoadedFunction> body = variable.isPresent()
                ? Optional.empty()
                : modules.functions(name, pc).stream().findFirst();
        // A library's private name must not hide one that the program has, even without debug information.
        boolean foreign = variable.map(BoundVariable::module)
                .or(() -> body.map(LoadedFunction::module))
                .filter(module ->
                        !module.isExecutable() && !modules.moduleAt(pc).equals(Optional.of(module)))
                .isPresent();
        if (foreign
                && modules.symbol(name, pc)
                        .filter(symbol -> symbol.module().isExecutable() && symbol.isFunction())
                        .isPresent()) {
            return undescribed(name);
        }
        return variable.map(Names::global)
                .or(() -> body.map(found -> new Binding(
                        context -> Value.at(context, found.function().type(), found.entry()), null)))
                .or(() -> enumerator(name))
                .or(() -> staticMember(name));
    }

    private Optional<Binding> enumerator(String name) {
        int scope = name.lastIndexOf("::");
        String last = name.substring(scope < 0 ? 0 : scope + 2);
        Optional<Type> enumeration = modules.enumerationOf(name, pc)
                .or(() -> scope > 0 ? modules.type(name.substring(0, scope), pc) : Optional.empty());
        return enumeration.flatMap(type -> type.strip().enumerators().stream()
                .filter(each -> each.name().equals(last))
                .findFirst()
                .map(each -> new Binding(context -> Value.of(context, type, each.value()), null)));
    }

    private Optional<Binding> staticMember(String name) {
        int scope = name.lastIndexOf("::");
        if (scope <= 0) {
            return Optional.empty();
        }
        return modules.type(name.substring(0, scope), pc)
                .map(Type::strip)
                .flatMap(owner -> owner.staticMembers().stream()
                        .filter(each -> each.name().equals(name.substring(scope + 2)))
                        .findFirst()
                        .map(each -> new Binding(context -> Parts.staticMember(context, owner, each), null)));
    }

    /** A variable of another function: in that function's innermost frame, or its static one. */
    private Optional<Binding> inFunction(String owner, String name) {
        for (LoadedFunction candidate : modules.functions(owner, pc)) {
            Optional<BoundVariable> variable = declared(candidate, name);
            if (variable.isPresent()) {
                return Optional.of(new Binding(context -> readInFunction(context, candidate, variable.get()), null));
            }
        }
        return Optional.empty();
    }

    private static Value readInFunction(Context context, LoadedFunction owner, BoundVariable variable) {
        Optional<Frame> frame = Optional.of(context.frame());
        for (int level = 0;
                level < MAX_FRAMES && frame.isPresent();
                level++, frame = frame.get().caller()) {
            if (owner.function().equals(functionOf(frame.get()))) {
                return Value.of(context.inFrame(frame.get()), variable);
            }
        }
        Value value = Value.of(context, variable);
        if (!value.isStatic() && !context.isForTypesOnly()) {
            throw new ValueException("No frame is currently executing in block "
                    + owner.function().name() + ".");
        }
        return value;
    }

    private Optional<Binding> undescribed(String name) {
        return modules.symbol(name.startsWith("::") ? name.substring(2) : name, pc)
                .map(symbol -> {
                    Type type = symbol.isFunction() ? BuiltinTypes.UNDESCRIBED_CODE : BuiltinTypes.UNDESCRIBED_DATA;
                    return new Binding(context -> Value.at(context, type, symbol.address()), null);
                })
                .or(() -> threadLocal(name));
    }

    private Optional<Binding> threadLocal(String name) {
        return modules.modules().stream()
                .flatMap(module -> module.file().symbols().named(name).stream()
                        .filter(symbol -> symbol.kind() == Symbol.Kind.THREAD_LOCAL)
                        .map(symbol -> new Binding(
                                context -> Value.at(
                                        context,
                                        BuiltinTypes.UNDESCRIBED_DATA,
                                        context.frame()
                                                .threadLocalAddress(module, symbol.address())
                                                .orElseThrow(() -> new ValueException(
                                                        "Cannot find the thread-local storage of " + name + "."))),
                                null)))
                .findFirst();
    }

    private static Optional<Binding> constant(String name) {
        Function<Context, Value> reader = switch (name) {
            case "true", "false" ->
                context -> Value.of(context, context.types().named("bool"), name.equals("true") ? 1 : 0);
            case "nullptr", "NULL" ->
                context -> Value.of(context, context.types().voidPointer(), 0);
            default -> null;
        };
        return Optional.ofNullable(reader).map(found -> new Binding(found, null));
    }

    Optional<Type> type(String name) {
        return search(name, each -> modules.type(each, pc));
    }

    Optional<Type> taggedType(String name) {
        return search(name, each -> modules.taggedType(each, pc));
    }

    boolean isFunction(String name) {
        return search(name, each -> modules.functions(each, pc).stream().findFirst())
                .isPresent();
    }

    boolean hasTemplates() {
        return function == null || function.language() != Language.C;
    }
}
