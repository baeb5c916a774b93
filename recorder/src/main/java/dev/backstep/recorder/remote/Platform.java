package dev.backstep.recorder.remote;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import java.util.Set;

/** What stubs and QEMU need to be told about each architecture. */
enum Platform {
    X86_64("x86_64", "i386:x86-64", 1, 0x10100, ""),
    // QEMU's stub does not show the upper halves of the AVX registers, nor are scalable vectors kept in journals.
    I386("i386", "i386", 1, 0x10100, "max,avx=off,avx2=off,fma=off,f16c=off,vaes=off"),
    AARCH64("aarch64", "aarch64", 4, 1 << 21, "neoverse-n1"),
    RISCV64("riscv64", "riscv:rv64", 2, 0, ""),
    S390X("s390x", "s390:64-bit", 2, 0, "");

    /** As journals and QEMU name it. */
    final String label;
    /** The size of a breakpoint instruction. */
    final int breakpointBytes;
    /** The bits of the status register that stepping disturbs. */
    final long steppingFlags;
    /** The CPU for QEMU to emulate, or empty for its default. */
    final String emulatedCpu;

    private final String gdbName;

    Platform(String label, String gdbName, int breakpointBytes, long steppingFlags, String emulatedCpu) {
        this.label = label;
        this.gdbName = gdbName;
        this.breakpointBytes = breakpointBytes;
        this.steppingFlags = steppingFlags;
        this.emulatedCpu = emulatedCpu;
    }

    static Platform ofGdbName(String name) {
        for (Platform platform : values()) {
            if (platform.gdbName.equals(name)) {
                return platform;
            }
        }
        throw unknown(name);
    }

    static StubException unknown(String name) {
        return new StubException(
                "cannot record the architecture " + name + " (known: " + String.join(", ", Architectures.NAMES) + ")");
    }

    Architecture architecture(Set<String> features) {
        return Architectures.named(label, features);
    }
}
