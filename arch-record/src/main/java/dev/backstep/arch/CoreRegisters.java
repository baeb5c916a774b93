package dev.backstep.arch;

import dev.backstep.arch.x86.X86Words;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A thread's registers in the layouts that Linux gives them in core files. */
public final class CoreRegisters {
    private static final int NT_FPREGSET = 2;
    private static final int NT_X86_XSTATE = 0x202;
    private static final int NT_S390_VXRS_LOW = 0x309;
    private static final int NT_S390_VXRS_HIGH = 0x30a;
    private static final int NT_ARM_TLS = 0x401;
    private static final int NT_PRXFPREG = 0x46e62b7f;

    // The standard xsave layout.
    private static final int FXSAVE_BYTES = 512;
    private static final int XCR0_AT = 464;
    private static final int YMM_AT = 576;
    private static final int AVX_BYTES = 832;
    private static final int MASKS_AT = 1088;
    private static final int ZMM_UPPER_AT = 1152;
    private static final int ZMM16_AT = 1664;
    private static final int AVX512_BYTES = 2688;

    private final Architecture architecture;
    private final long[] words;

    public CoreRegisters(Architecture architecture, long[] words) {
        this.architecture = architecture;
        this.words = words;
    }

    /** The {@code pr_reg} field of the thread's status. */
    public byte[] general() {
        return switch (architecture.name()) {
            case "x86_64" ->
                row(
                        8,
                        "r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss"
                                + " fs_base gs_base ds es fs gs");
            case "i386" -> row(4, "ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss");
            case "aarch64" -> row(8, series("x%d", 0, 31) + " sp pc cpsr");
            case "riscv64" ->
                row(
                        8,
                        "pc ra sp gp tp t0 t1 t2 fp s1 " + series("a%d", 0, 8) + " " + series("s%d", 2, 12)
                                + " t3 t4 t5 t6");
            case "s390x" ->
                area(216)
                        .put(row(8, "pswm pswa " + series("r%d", 0, 16)))
                        .put(row(4, series("acr%d", 0, 16)))
                        .array();
            default ->
                throw new UnsupportedOperationException("there is no core file format for " + architecture.name());
        };
    }

    /** The notes that follow the status. */
    public List<CoreNote> others() {
        return switch (architecture.name()) {
            case "x86_64" -> withXsave(CoreNote.core(NT_FPREGSET, fxsave()));
            case "i386" -> withXsave(CoreNote.linux(NT_PRXFPREG, fxsave()));
            case "aarch64" ->
                List.of(
                        CoreNote.core(
                                NT_FPREGSET,
                                area(528)
                                        .put(row(16, series("v%d", 0, 32)))
                                        .put(row(4, "fpsr fpcr"))
                                        .array()),
                        CoreNote.linux(
                                NT_ARM_TLS,
                                row(
                                        8,
                                        architecture
                                                .convention()
                                                .threadStorage()
                                                .pointer()
                                                .name())));
            case "riscv64" ->
                List.of(CoreNote.core(
                        NT_FPREGSET,
                        row(
                                8,
                                series("ft%d", 0, 8) + " fs0 fs1 " + series("fa%d", 0, 8) + " " + series("fs%d", 2, 12)
                                        + " " + series("ft%d", 8, 12) + " fcsr")));
            default -> s390Floats();
        };
    }

    private List<CoreNote> s390Floats() {
        List<CoreNote> notes =
                new ArrayList<>(List.of(CoreNote.core(NT_FPREGSET, row(8, "fpc " + series("f%d", 0, 16)))));
        if (architecture.registers().named("v0l").isPresent()) {
            notes.add(CoreNote.linux(NT_S390_VXRS_LOW, row(8, series("v%dl", 0, 16))));
            notes.add(CoreNote.linux(NT_S390_VXRS_HIGH, row(16, series("v%d", 16, 32))));
        }
        return notes;
    }

    private List<CoreNote> withXsave(CoreNote legacy) {
        List<CoreNote> notes = new ArrayList<>(List.of(legacy));
        boolean avx512 = architecture.registers().named("zmm0h").isPresent();
        if (architecture.registers().named("ymm0h").isPresent()) {
            long components = avx512 ? 0xe7 : 0x7;
            ByteBuffer area = ByteBuffer.allocate(avx512 ? AVX512_BYTES : AVX_BYTES);
            area.order(architecture.byteOrder())
                    .put(legacy.contents())
                    .putLong(XCR0_AT, components)
                    .putLong(FXSAVE_BYTES, components);
            area.put(YMM_AT, row(16, series("ymm%dh", 0, 16)));
            if (avx512) {
                area.put(MASKS_AT, row(8, series("k%d", 0, 8)));
                area.put(ZMM_UPPER_AT, row(32, series("zmm%dh", 0, 16)));
                area.put(ZMM16_AT, row(64, series("zmm%d", 16, 32)));
            }
            notes.add(CoreNote.linux(NT_X86_XSTATE, area.array()));
        }
        return notes;
    }

    private byte[] fxsave() {
        return area(FXSAVE_BYTES)
                .putLong(0, words[X86Words.X87_CONTROL])
                .put(24, row(4, "mxcsr"))
                .put(32, row(16, series("st%d", 0, 8)))
                .put(160, row(16, series("xmm%d", 0, 16)))
                .array();
    }

    /** Registers one after another, each at the start of a slot. The slot of one that this CPU lacks stays zero. */
    private byte[] row(int slotBytes, String spacedNames) {
        String[] names = spacedNames.split(" ", -1);
        byte[] row = new byte[names.length * slotBytes];
        for (int i = 0; i < names.length; i++) {
            Register register = architecture.registers().named(names[i]).orElse(null);
            if (register != null) {
                System.arraycopy(register.read(words), 0, row, i * slotBytes, Math.min(slotBytes, register.size()));
            }
        }
        return row;
    }

    private ByteBuffer area(int size) {
        return ByteBuffer.allocate(size).order(architecture.byteOrder());
    }

    /** Names with spaces between them, for the numbers up to but not including {@code to}. */
    static String series(String pattern, int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> pattern.replace("%d", Integer.toString(i)))
                .collect(Collectors.joining(" "));
    }
}
