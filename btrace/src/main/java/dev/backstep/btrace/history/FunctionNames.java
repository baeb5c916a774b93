package dev.backstep.btrace.history;

import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.btrace.timeline.Milestone;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Happening;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Names the function at an address as it was at any position, wherever the debugger stands. For one thread. */
@SuppressWarnings("ReferenceEquality") // Symbols gives one module map for one set of modules.
public final class FunctionNames {
    /** A function. One without a symbol is named by its file and offset, or if it lies in no file, {@code ??}. */
    public record Function(String name, long address) {
        static final Function UNKNOWN = new Function("??", 0);
    }

    private final Timeline timeline;
    private final Symbols symbols;
    private final List<Milestone> remappings;
    private final @Nullable Function[] functions;
    private final @Nullable ModuleMap[] functionModules;

    private @Nullable ModuleMap modules;
    private int modulesThread;
    private long modulesFrom;
    private long modulesUntil;

    public FunctionNames(History history, Symbols symbols) {
        this.timeline = history.timeline();
        this.symbols = symbols;
        remappings = timeline.milestones(Happening.Kind.CODE_MAPPED);
        functions = new Function[history.journal().blockCount()];
        functionModules = new ModuleMap[functions.length];
    }

    public ModuleMap modules(int thread, long position) {
        if (modules == null || thread != modulesThread || position < modulesFrom || position >= modulesUntil) {
            int process = timeline.processOf(thread);
            int next = Ordered.countUpTo(remappings, Milestone::position, position);
            modules = symbols.modules(
                    timeline.process(process).at(position).info(), timeline.mappings(process, position));
            modulesThread = thread;
            modulesFrom = next == 0 ? 0 : remappings.get(next - 1).position();
            modulesUntil = next == remappings.size()
                    ? Long.MAX_VALUE
                    : remappings.get(next).position();
        }
        return modules;
    }

    Function of(int thread, long position, CodeBlock block) {
        ModuleMap current = modules(thread, position);
        Function function = functions[block.id()];
        if (function == null || functionModules[block.id()] != current) {
            function = at(thread, position, block.address());
            functions[block.id()] = function;
            functionModules[block.id()] = current;
        }
        return function;
    }

    Function at(int thread, long position, long address) {
        ModuleMap current = modules(thread, position);
        Optional<LoadedSymbol> symbol = current.symbolAt(address);
        if (symbol.isPresent()) {
            long start = symbol.get().address();
            // Of a function's aliases, the label has the one from its source.
            return new Function(current.label(start).orElse(symbol.get().name()), start);
        }
        return current.moduleAt(address).map(module -> unnamed(module, address)).orElse(Function.UNKNOWN);
    }

    private static Function unnamed(LoadedModule module, long address) {
        String file = module.path().substring(module.path().lastIndexOf('/') + 1);
        return module.file()
                .frames()
                .functionAt(address - module.bias())
                .map(range ->
                        new Function(file + "+0x" + Long.toHexString(range.start()), range.start() + module.bias()))
                .orElse(new Function("?? in " + file, module.start()));
    }
}
