package dev.backstep.tests.dwarf;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.ObjectFile;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Variable;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.ThreadInfo;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** An ELF file that is not running, seen as a process that has it at its own addresses. */
public final class StoredProgram implements FrameState {
    public final List<String> warnings = new ArrayList<>();
    public final ModuleMap map;

    public StoredProgram(Path binary) {
        this(binary, FileSource.DISK);
    }

    public StoredProgram(Path binary, FileSource files) {
        this(binary, FileSource.DISK.read(binary.toString()).orElseThrow(), files);
    }

    StoredProgram(Path binary, ByteBuffer image, FileSource files) {
        map = new Symbols(new Loaded(MappedFile.of(binary.toString(), image)), files, warnings::add).modules(1);
    }

    LoadedModule module() {
        return map.modules().get(0);
    }

    ObjectFile file() {
        return module().file();
    }

    long address(String symbol) {
        return map.symbol(symbol, 0).orElseThrow().address();
    }

    Variable variable(String name, long context) {
        return map.variable(name, context).orElseThrow().variable();
    }

    /** The first contents of a global variable. */
    byte[] contents(Variable variable) {
        Location location = variable.locate(0, this);
        return location instanceof Location.Known known
                ? known.bytes()
                : memory(((Location.InMemory) location).address(), (int)
                        variable.type().size());
    }

    long number(byte[] bytes) {
        return Words.toLong(bytes, file().elf().order());
    }

    @Override
    public long bias() {
        return module().bias();
    }

    @Override
    public long frameBase() {
        throw Missing.unavailable();
    }

    @Override
    public byte[] register(int dwarfNumber) {
        throw Missing.unavailable();
    }

    @Override
    public byte[] memory(long address, int size) {
        return Arrays.copyOf(module().code(address, size), size);
    }

    private record Loaded(MappedFile file) implements Machine {
        private static final Architecture ARCHITECTURE = Architectures.named("x86_64", Set.of());

        @Override
        public Architecture architecture() {
            return ARCHITECTURE;
        }

        @Override
        public long position() {
            return 0;
        }

        @Override
        public List<ProcessInfo> processes() {
            return List.of(new ProcessInfo(1, 1, file.path(), List.of(), new byte[0]));
        }

        @Override
        public List<ThreadInfo> threads() {
            return List.of();
        }

        @Override
        public int runningThread() {
            return 0;
        }

        @Override
        public Registers registers(int thread) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Bytes read(int process, long address, int length) {
            return Bytes.unavailable(length);
        }

        @Override
        public List<Mapping> mappings(int process) {
            return ElfFile.of(file.content()).segments().stream()
                    .filter(segment -> segment.type() == Segment.LOAD && segment.isExecutable())
                    .map(code -> new Mapping(
                            code.address(), code.address() + code.fileSize(), 5, file.path(), file, code.offset()))
                    .toList();
        }
    }
}
