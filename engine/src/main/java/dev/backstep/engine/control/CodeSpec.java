package dev.backstep.engine.control;

import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Names code in a way that can be looked up again whenever other files are mapped. */
public sealed interface CodeSpec {
    List<CodePlace> resolve(ModuleMap modules);

    /** As the user would type it. */
    String text();

    /** The bodies of the functions of a name, after their prologues. */
    record Function(@Nullable String file, String name) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return file == null ? modules.resolveFunction(name) : modules.resolveFunction(file, name);
        }

        @Override
        public String text() {
            return file == null ? name : file + ":" + name;
        }
    }

    /** Where the program's own code begins. In Rust that is not the function that the C library calls. */
    record Main() implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            List<CodePlace> all = modules.resolveFunction(text());
            List<CodePlace> marked = all.stream()
                    .filter(place ->
                            place.subprogram() != null && place.subprogram().isMain())
                    .toList();
            return marked.isEmpty() ? all : marked;
        }

        @Override
        public String text() {
            return "main";
        }
    }

    /** The first instructions of the functions of a name. */
    record Entry(String name) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return modules.entriesOf(name).stream().map(modules::describe).toList();
        }

        @Override
        public String text() {
            return name;
        }
    }

    /** A line of every file whose path ends as {@code file} does. */
    record Line(String file, int line) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return modules.resolveLine(file, line);
        }

        @Override
        public String text() {
            return file + ":" + line;
        }
    }

    /** A line of one known file. */
    record FileLine(SourceFile file, int line) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return modules.resolveLine(file, line);
        }

        @Override
        public String text() {
            return file.name() + ":" + line;
        }
    }

    /** An address in every process, whatever is mapped there. */
    record Address(long address) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return List.of(modules.describe(address));
        }

        @Override
        public String text() {
            return "*0x" + Long.toHexString(address);
        }
    }

    /** An instruction of one file, wherever that is loaded. */
    record InModule(String path, long offset) implements CodeSpec {
        @Override
        public List<CodePlace> resolve(ModuleMap modules) {
            return modules.modules().stream()
                    .filter(module -> module.path().equals(path))
                    .map(module -> modules.describe(module.bias() + offset))
                    .toList();
        }

        @Override
        public String text() {
            return path + "+0x" + Long.toHexString(offset);
        }
    }

    /** The instruction that is at an address now: tied to its file if it has one. */
    static CodeSpec instructionAt(ModuleMap modules, long address) {
        return instructionIn(modules.moduleAt(address).orElse(null), address);
    }

    static CodeSpec instructionIn(@Nullable LoadedModule module, long address) {
        return module == null ? new Address(address) : new InModule(module.path(), address - module.bias());
    }
}
