package dev.backstep.dwarf;

import dev.backstep.dwarf.cfi.CallFrameInfo;
import dev.backstep.dwarf.elf.DebugFiles;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.SymbolTable;
import dev.backstep.dwarf.info.DebugInfo;
import dev.backstep.dwarf.model.Type;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A program or library together with its debug files: the way into this module. Each part is read on first use. */
public final class ObjectFile {
    private final DebugFiles.Found program;
    private final DebugFiles files;
    private final Consumer<String> warnings;
    private Function<String, Optional<Type>> foreignTypes = name -> Optional.empty();
    private DebugFiles.@Nullable Found debug;
    private @Nullable SymbolTable symbols;
    private @Nullable CallFrameInfo frames;
    private @Nullable DebugInfo info;

    /**
     * Opens an ELF image.
     *
     * @param path where it lay, which is where its debug files are sought
     * @param warnings hears of damaged and missing parts, each message starting with the path
     * @throws DwarfException if it is not an ELF file
     */
    public ObjectFile(String path, ByteBuffer image, FileSource source, Consumer<String> warnings) {
        this.program = new DebugFiles.Found(path, ElfFile.of(image));
        this.warnings = message -> warnings.accept(path + ": " + message);
        this.files = new DebugFiles(source, this.warnings);
        program.elf().damage().ifPresent(this.warnings);
    }

    /** Says where else to look for the body of a type that this file only declares. */
    public void setForeignTypes(Function<String, Optional<Type>> finder) {
        foreignTypes = finder;
    }

    public String path() {
        return program.path();
    }

    public ElfFile elf() {
        return program.elf();
    }

    public boolean hasDebugInfo() {
        return debug().elf().has(".debug_info");
    }

    public SymbolTable symbols() {
        if (symbols == null) {
            symbols = new SymbolTable(both(), warnings);
        }
        return symbols;
    }

    public CallFrameInfo frames() {
        if (frames == null) {
            frames = new CallFrameInfo(both(), warnings);
        }
        return frames;
    }

    /** The DWARF; if there is none, every look-up in it finds nothing. */
    public DebugInfo info() {
        if (info == null) {
            info = new DebugInfo(program, debug(), files, name -> foreignTypes.apply(name), warnings);
        }
        return info;
    }

    private List<ElfFile> both() {
        return debug().equals(program) ? List.of(elf()) : List.of(elf(), debug().elf());
    }

    private DebugFiles.Found debug() {
        if (debug == null) {
            debug = program;
            try {
                if (!elf().has(".debug_info")) {
                    debug = files.separate(program).orElse(program);
                }
            } catch (DwarfException e) {
                warnings.accept("cannot look for a separate debug file: " + e.getMessage());
            }
        }
        return debug;
    }
}
