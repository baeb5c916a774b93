package dev.backstep.engine.frames;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.UnmappedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One line of a backtrace. Methods about a variable may throw a {@link dev.backstep.dwarf.DwarfException} or an {@link
 * dev.backstep.engine.target.UnmappedException}, which concerns that variable alone.
 */
public final class Frame {
    /** What made a frame. */
    public enum Kind {
        NORMAL,
        INLINED,
        /** A function that has already left, by jumping to the next inner one. */
        TAIL_CALL,
        /** The kernel's, shown as {@code <signal handler called>}. */
        SIGNAL
    }

    private final Stack stack;
    private final int level;
    private final Activation activation;
    /** Which of the activation's functions this is, from the innermost inlined call. */
    private final int index;

    private final int tailCalls;

    Frame(Stack stack, int level, Activation activation, int index, int tailCalls) {
        this.stack = stack;
        this.level = level;
        this.activation = activation;
        this.index = index;
        this.tailCalls = tailCalls;
    }

    public int level() {
        return level;
    }

    public int thread() {
        return activation.thread.thread();
    }

    public int process() {
        return activation.thread.process();
    }

    public Kind kind() {
        if (activation.isSignalFrame()) {
            return Kind.SIGNAL;
        }
        return tailCalls > 0 ? Kind.TAIL_CALL : inlineDepth() > 0 ? Kind.INLINED : Kind.NORMAL;
    }

    private int inlineDepth() {
        return Math.max(0, activation.code.functions().size() - 1 - index);
    }

    public FrameId id() {
        long inlined = inlineDepth() > 0 ? function().orElseThrow().entry() : 0;
        return new FrameId(
                activation.stackAddress(), activation.entry(), tailCalls > 0 ? -tailCalls : inlineDepth(), inlined);
    }

    /** How many frames that really are on the stack lie inside this one. */
    public int activationsInside() {
        return activation.replacedBy != null ? activation.replacedBy.depth : activation.depth;
    }

    public long pc() {
        return activation.pc;
    }

    /** An address inside the instruction in progress: in a caller, one less than the return address. */
    public long lookupPc() {
        return activation.lookupPc;
    }

    public Optional<Frame> caller() {
        return stack.frame(level + 1);
    }

    public ModuleMap modules() {
        return activation.thread.modules();
    }

    public Optional<LoadedModule> module() {
        return activation.code.module();
    }

    public Optional<LoadedFunction> function() {
        List<LoadedFunction> functions = activation.code.functions();
        return functions.isEmpty() ? Optional.empty() : Optional.of(functions.get(index));
    }

    /** From the debug information, else from the symbol, which in C++ has the parameter types too. */
    public Optional<String> functionName() {
        return function()
                .map(found -> found.function().name())
                .or(() -> activation.code.symbol().map(LoadedSymbol::name));
    }

    public Language language() {
        return function().map(found -> found.function().language()).orElse(Language.C);
    }

    public Optional<SourceLine> line() {
        return index > 0
                ? Optional.ofNullable(
                        activation.code.functions().get(index - 1).function().callLine())
                : activation.code.line().map(LineRow::sourceLine);
    }

    /** Whether GDB would print the address: unless it is the start of a row, or belongs to an inlined call. */
    public boolean showsAddress() {
        return index == 0
                && activation.code.line().filter(row -> row.start() == pc()).isEmpty();
    }

    public OptionalLong canonicalFrameAddress() {
        return activation.frameAddress();
    }

    /** Where the out-of-line function returns to, also for {@code main}. */
    public OptionalLong returnAddress() {
        return activation.caller().map(caller -> OptionalLong.of(caller.pc)).orElse(OptionalLong.empty());
    }

    /** The innermost block of this frame's own function. */
    public Optional<Scope> scope() {
        return activation.code.scope(index);
    }

    public List<BoundVariable> arguments() {
        return function()
                .map(found ->
                        found.function().parameters().stream().map(this::bind).toList())
                .orElse(List.of());
    }

    /** Those of the innermost block first. */
    public List<BoundVariable> locals() {
        List<BoundVariable> locals = new ArrayList<>();
        for (Scope scope = scope().orElse(null);
                scope != null;
                scope = scope instanceof Subprogram ? null : scope.parent()) {
            scope.variables().forEach(variable -> locals.add(bind(variable)));
        }
        return locals;
    }

    /** The local variable or argument that a name means here. */
    public Optional<BoundVariable> local(String name) {
        return activation.code.local(index, name);
    }

    private BoundVariable bind(Variable variable) {
        return new BoundVariable(variable, module().orElseThrow());
    }

    /** Its type, with the lengths of variable-length arrays filled in. */
    public Type typeOf(BoundVariable bound) {
        return bound.variable().typeAt(lookupPc() - bound.module().bias(), state(bound));
    }

    /** Where a local, global or thread-local variable is. */
    public Location locate(BoundVariable bound) {
        Variable variable = bound.variable();
        String linkage = bound.module().isExecutable() && !variable.isDeclaration() ? null : variable.linkageName();
        Optional<Location> linked = linkage == null ? Optional.empty() : linked(bound, linkage);
        Location location = linked.orElseGet(
                () -> variable.locate(lookupPc() - bound.module().bias(), state(bound)));
        return Location.OPTIMIZED_OUT.equals(location) ? bySymbol(bound).orElse(location) : location;
    }

    /** gcc leaves some globals to their symbols: aliases, and for some architectures the thread-local ones. */
    private Optional<Location> bySymbol(BoundVariable bound) {
        String name = bound.variable().linkageName();
        return name == null
                ? Optional.empty()
                : bound.module().file().symbols().named(name).stream()
                        .filter(symbol -> !symbol.isFunction())
                        .findFirst()
                        .map(symbol -> address(symbol, bound.module()));
    }

    /** Where the loader puts a variable that is only declared, or that the executable has taken over from a library. */
    private Optional<Location> linked(BoundVariable bound, String name) {
        boolean declared = bound.variable().isDeclaration();
        if (!declared && bound.module().file().symbols().named(name).stream().noneMatch(Symbol::isGlobal)) {
            return Optional.empty();
        }
        for (LoadedModule module : modules().modules()) {
            for (Symbol symbol :
                    declared || module.isExecutable() ? module.file().symbols().named(name) : List.<Symbol>of()) {
                if (symbol.isGlobal() || (declared && module.equals(bound.module()))) {
                    return Optional.of(address(symbol, module));
                }
            }
        }
        return Optional.empty();
    }

    private Location address(Symbol symbol, LoadedModule module) {
        try {
            boolean perThread = symbol.kind() == Symbol.Kind.THREAD_LOCAL;
            return new Location.InMemory(symbol.address()
                    + (perThread ? new ThreadStorage(activation.thread).blockOf(module) : module.bias()));
        } catch (Missing missing) {
            return missing.location();
        }
    }

    /** The address, in this frame's thread, of an offset into a module's thread-local block. */
    public OptionalLong threadLocalAddress(LoadedModule module, long offset) {
        try {
            return OptionalLong.of(new ThreadStorage(activation.thread).blockOf(module) + offset);
        } catch (Missing | DwarfException | UnmappedException unknown) {
            return OptionalLong.empty();
        }
    }

    /** What a parameter was when the function was entered, if its caller's debug information tells. */
    public Location locateAtEntry(BoundVariable parameter) {
        return inlineDepth() > 0
                ? Location.OPTIMIZED_OUT
                : parameter
                        .variable()
                        .locateAtEntry(activation.entry() - parameter.module().bias(), state(parameter));
    }

    private ActivationState state(BoundVariable bound) {
        return new ActivationState(activation, bound.module(), 0);
    }

    /** In memory if a callee saved it, in the register if that still holds it, and optimised out if it is lost. */
    public Location registerLocation(Register register) {
        RegisterSet all = activation.thread.architecture().registers();
        Register whole = activation.thread.whole(register);
        Location saved = activation.saved(whole);
        if (saved == null && all.dwarfNumber(register) >= 0) {
            return new Location.InRegister(all.dwarfNumber(register));
        }
        if (saved != null && whole.equals(register)) {
            return saved;
        }
        Contents contents = register(register);
        return contents.isComplete()
                ? new Location.Known(contents.bytes())
                : contents.unavailable().isEmpty() ? Location.OPTIMIZED_OUT : Location.UNAVAILABLE;
    }

    public Contents register(Register register) {
        return activation.register(register);
    }

    /**
     * Reads {@code size} bytes from {@code offset} into the object at a location. An object in a register is taken to
     * end where the read does, which matters on a big-endian machine.
     */
    public Contents read(Location location, long offset, int size) {
        return new LocationReader(activation).read(location, offset, size);
    }
}
