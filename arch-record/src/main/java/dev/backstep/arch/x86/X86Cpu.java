package dev.backstep.arch.x86;

import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** What recipes need to know of the CPU that runs the program. */
public final class X86Cpu {
    /** The legacy area and the header, with which every xsave area starts. */
    public static final int XSAVE_FIXED_BYTES = 576;

    private static final int COMPONENTS = 32;
    private static final long AVX = 0x6;
    private static final long AVX512 = 0xe6;

    /** The {@code cpuid} instruction. */
    public interface Cpuid {
        /** Returns eax, ebx, ecx and edx. */
        int[] query(int leaf, int subleaf);
    }

    private final long xcr0;
    private final int[] offsets = new int[COMPONENTS];
    private final int[] sizes = new int[COMPONENTS];
    private int aligned;
    private boolean tzcnt = true;
    private boolean lzcnt = true;

    private X86Cpu(long xcr0) {
        this.xcr0 = xcr0;
    }

    /** Asks the CPU. {@code xcr0} is 0 if it lacks xsave. */
    public static X86Cpu of(Cpuid cpuid, long xcr0) {
        X86Cpu cpu = new X86Cpu(xcr0);
        for (int component = 2; component < COMPONENTS; component++) {
            if (cpu.has(component)) {
                int[] answer = cpuid.query(0xd, component);
                cpu.sizes[component] = answer[0];
                cpu.offsets[component] = answer[1];
                cpu.aligned |= (answer[2] >> 1 & 1) << component;
            }
        }
        cpu.tzcnt = cpuid.query(0, 0)[0] >= 7 && (cpuid.query(7, 0)[1] & 1 << 3) != 0;
        cpu.lzcnt = (cpuid.query(0x80000001, 0)[2] & 1 << 5) != 0;
        return cpu;
    }

    /** A CPU that cannot be asked, such as one behind a remote stub: it is taken to have Intel's xsave layout. */
    public static X86Cpu typical(Set<String> features) {
        X86Cpu cpu = new X86Cpu(features.contains("avx512") ? AVX512 | 1 : features.contains("avx") ? AVX | 1 : 3);
        int[][] layout = {{2, 576, 256}, {5, 1088, 64}, {6, 1152, 512}, {7, 1664, 1024}};
        for (int[] row : layout) {
            cpu.offsets[row[0]] = row[1];
            cpu.sizes[row[0]] = row[2];
        }
        return cpu;
    }

    /** As a journal's header names them. */
    public Set<String> features() {
        return vectorBytes() == 64 ? Set.of("avx", "avx512") : vectorBytes() == 32 ? Set.of("avx") : Set.of();
    }

    /** The width of the vector registers: 16, 32 or 64. */
    public int vectorBytes() {
        return (xcr0 & AVX512) == AVX512 ? 64 : (xcr0 & AVX) == AVX ? 32 : 16;
    }

    /** The same for two CPUs only if they get the same recipes. */
    public String signature() {
        return List.of(xcr0, Arrays.toString(offsets), Arrays.toString(sizes), aligned, tzcnt, lzcnt)
                .toString();
    }

    public long xcr0() {
        return xcr0;
    }

    /** Whether an xsave component is enabled. */
    public boolean has(int component) {
        return (xcr0 >>> component & 1) != 0;
    }

    /** Where a component from 2 up lies in the standard format. */
    public int xsaveOffset(int component) {
        return offsets[component];
    }

    public int xsaveSize(int component) {
        return sizes[component];
    }

    /** Whether a component starts on a 64-byte boundary in the compacted format. */
    boolean isAligned(int component) {
        return (aligned >>> component & 1) != 0;
    }

    /** Without it, the encoding of tzcnt runs as bsf. */
    boolean hasTzcnt() {
        return tzcnt;
    }

    /** Without it, the encoding of lzcnt runs as bsr. */
    boolean hasLzcnt() {
        return lzcnt;
    }
}
