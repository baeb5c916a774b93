package dev.backstep.engine.symbols;

import dev.backstep.arch.Architecture;
import dev.backstep.dwarf.ObjectFile;
import dev.backstep.dwarf.demangle.Demangler;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.info.DebugInfo;
import dev.backstep.dwarf.model.AddressRange;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A program or library at the address where a process has it. */
public final class LoadedModule {
    /** The part that a module plays in its process. */
    enum Role {
        EXECUTABLE,
        LOADER,
        LIBRARY
    }

    private final ObjectFile file;
    private final long bias;
    private final Role role;
    private final AddressRange extent;
    private final LinkageStubs stubs;

    LoadedModule(ObjectFile file, long bias, Role role, Architecture architecture) {
        this.file = file;
        this.bias = bias;
        this.role = role;
        this.extent = extent(file.elf()).plus(bias);
        this.stubs = new LinkageStubs(file.elf(), architecture);
    }

    /** The file's own addresses, from its first loaded byte to its last. */
    static AddressRange extent(ElfFile elf) {
        List<Segment> loads = elf.segments().stream()
                .filter(segment -> segment.type() == Segment.LOAD)
                .toList();
        return new AddressRange(
                loads.stream().mapToLong(Segment::address).min().orElse(0),
                loads.stream()
                        .mapToLong(load -> load.address() + load.memorySize())
                        .max()
                        .orElse(0));
    }

    public String path() {
        return file.path();
    }

    /** How much higher it lies than its file says. */
    public long bias() {
        return bias;
    }

    public long start() {
        return extent.start();
    }

    public long end() {
        return extent.end();
    }

    public boolean contains(long address) {
        return extent.contains(address);
    }

    /** True for the process's main program. */
    public boolean isExecutable() {
        return role == Role.EXECUTABLE;
    }

    /** True for the dynamic loader. */
    public boolean isLoader() {
        return role == Role.LOADER;
    }

    /** True for the vDSO, the loader and libraries that came with the system or with a cross toolchain. */
    public boolean isSystemLibrary() {
        String path = path();
        boolean installed = Stream.of("/lib/", "/lib32/", "/lib64/", "/libx32/", "/usr/", "/nix/store/")
                        .anyMatch(path::startsWith)
                && !path.startsWith("/usr/local/")
                && !path.startsWith("/usr/src/");
        return isLoader() || (!isExecutable() && (installed || !path.startsWith("/")));
    }

    public boolean hasDebugInfo() {
        return file.hasDebugInfo();
    }

    public ObjectFile file() {
        return file;
    }

    public ElfFile elf() {
        return file.elf();
    }

    public Optional<AddressRange> text() {
        return elf().section(".text")
                .map(text -> new AddressRange(text.address(), text.address() + text.size()).plus(bias));
    }

    /** Up to {@code limit} bytes of the file, as mapped from a run-time address on. */
    public byte[] code(long address, long limit) {
        ByteBuffer stored = elf().bytesAt(address - bias);
        byte[] code = new byte[(int) Math.max(0, Math.min(stored.limit(), limit))];
        stored.get(0, code);
        return code;
    }

    /** False if this is a system library whose debug information is not worth indexing for a name. */
    boolean mayDescribe(String name) {
        return !isSystemLibrary() || info().mayHave(name);
    }

    DebugInfo info() {
        return file.info();
    }

    LinkageStubs stubs() {
        return stubs;
    }

    Optional<LoadedSymbol> symbolAt(long address) {
        return (stubs.contains(address - bias)
                        ? stubs.at(address - bias)
                        : file.symbols().at(address - bias))
                .map(this::load);
    }

    /** The symbols of this name that have one address for all threads. */
    List<LoadedSymbol> symbols(String linkageName) {
        return file.symbols().named(linkageName).stream()
                .filter(symbol -> symbol.kind() != Symbol.Kind.THREAD_LOCAL)
                .map(this::load)
                .toList();
    }

    LoadedSymbol load(Symbol symbol) {
        return new LoadedSymbol(
                Demangler.display(symbol.name()),
                symbol.name(),
                symbol.address() + bias,
                symbol.size(),
                symbol.isFunction(),
                this);
    }

    @Override
    public String toString() {
        return path();
    }
}
