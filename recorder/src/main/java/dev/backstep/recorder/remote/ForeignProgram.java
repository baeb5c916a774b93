package dev.backstep.recorder.remote;

import dev.backstep.linux.Launch;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Optional;

/** A program that this machine's CPU cannot run. Every recording asks, so it loads nothing else. */
public final class ForeignProgram {
    private static final int MACHINE_AT = 18;
    private static final int X86_64 = 62;

    final Launch.Program program;
    final Path file;

    private final int machine;
    private final boolean wide;
    private final boolean bigEndian;

    private ForeignProgram(Launch.Program program, Path file, byte[] header) {
        this.program = program;
        this.file = file;
        this.wide = header[4] == 2;
        this.bigEndian = header[5] == 2;
        this.machine = (header[MACHINE_AT + (bigEndian ? 1 : 0)] & 0xff)
                | (header[MACHINE_AT + (bigEndian ? 0 : 1)] & 0xff) << 8;
    }

    /** Empty for an x86-64 program, and for anything that is no ELF file. */
    public static Optional<ForeignProgram> of(Launch.Program program) {
        Optional<Path> file = Launch.find(program);
        if (file.isEmpty()
                || !file.get().toFile().isFile()
                || !file.get().toFile().canExecute()) {
            return Optional.empty();
        }
        try (InputStream in = new FileInputStream(file.get().toFile())) {
            byte[] header = in.readNBytes(MACHINE_AT + 2);
            if (header.length < MACHINE_AT + 2
                    || header[0] != 0x7f
                    || header[1] != 'E'
                    || header[2] != 'L'
                    || header[3] != 'F') {
                return Optional.empty();
            }
            ForeignProgram found = new ForeignProgram(program, file.get(), header);
            return found.machine == X86_64 ? Optional.empty() : Optional.of(found);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    Platform platform() {
        String name = switch (machine) {
            case 2, 43 -> wide ? "sparc64" : "sparc";
            case 3 -> "i386";
            case 4 -> "m68k";
            case 8 -> wide ? "mips64" : "mips";
            case 20 -> "ppc";
            case 21 -> "ppc64";
            case 22 -> wide ? "s390x" : "s390";
            case 40 -> "arm";
            case 183 -> bigEndian ? "aarch64_be" : "aarch64";
            case 243 -> wide ? "riscv64" : "riscv32";
            case 258 -> "loongarch64";
            default -> "with ELF machine number " + machine;
        };
        for (Platform platform : Platform.values()) {
            if (platform.label.equals(name)) {
                return platform;
            }
        }
        throw Platform.unknown(name);
    }
}
