package dev.backstep.btrace.compare;

import dev.backstep.btrace.compare.Landmark.FileIdentity;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Region;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.journal.Event;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Says which of one run's instructions are the program's own, and gives each of those its landmark. */
final class Survey {

    private static final @Nullable Landmark[] FOREIGN = new Landmark[0];

    private final Comparison.Run run;
    private final History history;
    private final Function<MappedFile, Optional<FileIdentity>> inBothRuns;
    private final boolean onlySystemPrograms;
    private final Map<Landmark.Name, Landmark> landmarks = new HashMap<>();
    private final Map<LoadedFunction, FunctionLines> functions = new HashMap<>();
    private final Map<Integer, Int2ObjectHashMap<@Nullable Landmark[]>> blocksBySpace = new HashMap<>();

    Survey(Comparison.Run run, Function<MappedFile, Optional<FileIdentity>> inBothRuns) {
        this.run = run;
        this.history = run.history();
        this.inBothRuns = inBothRuns;
        this.onlySystemPrograms = history.journal().stateEvents().stream()
                .noneMatch(timed -> timed.event() instanceof Event.Mapped mapped
                        && (mapped.protection() & Event.Mapped.EXECUTE) != 0
                        && mapped.name().startsWith("/")
                        && !isSystemProgram(mapped.name()));
    }

    /** What is known so far of the blocks that a process runs at a position, by id. */
    Int2ObjectHashMap<@Nullable Landmark[]> blocksOf(int process, long position) {
        return blocksBySpace.computeIfAbsent(
                history.timeline().space(process, position), unused -> new Int2ObjectHashMap<>());
    }

    /** A landmark for each instruction of a block, null where it is not the program's own; empty if none is. */
    @Nullable
    Landmark[] survey(CodeBlock block, int process, long position) {
        Timeline timeline = history.timeline();
        Region region = timeline.regionAt(timeline.space(process, position), position, block.address());
        MappedFile file = region == null ? null : timeline.file(region);
        ModuleMap modules = run.modulesAt(process, position);
        LoadedModule module = modules.moduleAt(block.address()).orElse(null);
        if (file == null || module == null || !isOwn(module) || modules.isStub(block.address())) {
            return FOREIGN;
        }
        @Nullable Landmark[] marks = new Landmark[block.count()];
        for (int i = 0; i < marks.length; i++) {
            marks[i] = nameOf(block.address(i), modules, module, inBothRuns.apply(file))
                    .map(name -> landmarks.computeIfAbsent(name, Landmark::new))
                    .orElse(null);
        }
        return marks;
    }

    private Optional<Landmark.Name> nameOf(
            long address, ModuleMap modules, LoadedModule module, Optional<FileIdentity> shared) {
        Optional<LineRow> row = modules.lineAt(address).filter(found -> !Comparison.isLibrarySource(found.file()));
        if (module.hasDebugInfo() && row.isEmpty()) {
            return Optional.empty();
        }
        if (shared.isPresent()) {
            return Optional.of(new Landmark.Instruction(shared.get(), address - module.bias()));
        }
        Optional<LoadedFunction> function = modules.functionAt(address);
        if (row.isEmpty() || function.isEmpty()) {
            return modules.symbolAt(address).map(symbol -> new Landmark.Symbol(symbol.linkageName()));
        }
        FunctionLines lines = functions.computeIfAbsent(
                function.get(),
                each -> new FunctionLines(each, modules, history.architecture().disassembler()));
        return Optional.of(new Landmark.Line(lines, row.get().sourceLine()));
    }

    /** The shells and tools that start a program are not part of it, unless there is nothing else. */
    private boolean isOwn(LoadedModule module) {
        return !module.isSystemLibrary() && (onlySystemPrograms || !isSystemProgram(module.path()));
    }

    private static boolean isSystemProgram(String path) {
        return Stream.of("/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/", "/lib", "/usr/lib")
                .anyMatch(path::startsWith);
    }
}
