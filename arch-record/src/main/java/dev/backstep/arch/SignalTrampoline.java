package dev.backstep.arch;

import static dev.backstep.arch.CoreRegisters.series;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * One instruction of the code that a signal handler returns to. That code often has no unwind table, and is then known
 * by its bytes.
 *
 * @param code all of it
 * @param offset where this instruction lies in it
 * @param saved the interrupted registers, each at this distance from the stack pointer
 */
public record SignalTrampoline(byte[] code, int offset, Map<Register, Long> saved) {
    /** The registers of Linux's signal context in order, and its trampolines with a space between instructions. */
    private record Layout(String registers, String realTime, String classic) {}

    private static final String POP = "58";
    /** The access registers and a control word come before the floating-point registers, where gcc saves others. */
    private static final int S390_ACCESS_WORDS = 9;

    private static final Map<String, Layout> LAYOUTS = Map.of(
            "x86_64",
                    new Layout(
                            "r8 r9 r10 r11 r12 r13 r14 r15 rdi rsi rbp rbx rdx rax rcx rsp pc",
                            "48c7c00f000000 0f05",
                            ""),
            "i386", new Layout("edi esi ebp esp ebx edx ecx eax - - pc", "b8ad000000 cd80", POP + " b877000000 cd80"),
            "aarch64", new Layout(series("x%d", 0, 31) + " sp pc", "681180d2 010000d4", ""),
            "riscv64", new Layout("pc " + series("x%d", 1, 32), "9308b008 73000000", ""),
            "s390x",
                    new Layout(
                            "pc " + series("r%d", 0, 16) + " -".repeat(S390_ACCESS_WORDS) + " " + series("f%d", 0, 16),
                            "0aad",
                            "0a77"));

    /** Every instruction of an architecture's trampolines. */
    public static List<SignalTrampoline> of(Architecture architecture) {
        List<SignalTrampoline> all = new ArrayList<>();
        Layout layout = LAYOUTS.get(architecture.name());
        if (layout != null) {
            add(architecture, layout, true, all);
            add(architecture, layout, false, all);
        }
        return all;
    }

    private static void add(Architecture architecture, Layout layout, boolean realTime, List<SignalTrampoline> into) {
        String hex = realTime ? layout.realTime : layout.classic;
        byte[] code = HexFormat.of().parseHex(hex.replace(" ", ""));
        List<String> names = List.of(layout.registers.split(" ", -1));
        long word = architecture.pointerBytes();
        int offset = 0;
        for (String instruction : hex.isEmpty() ? new String[0] : hex.split(" ", -1)) {
            long first = architecture.convention().savedPcOffset(realTime)
                    - word * names.indexOf("pc")
                    + (instruction.equals(POP) ? word : 0);
            Map<Register, Long> saved = new HashMap<>();
            for (int i = 0; i < names.size(); i++) {
                if (!names.get(i).equals("-")) {
                    saved.put(architecture.registers().get(names.get(i)), first + word * i);
                }
            }
            into.add(new SignalTrampoline(code, offset, saved));
            offset += instruction.length() / 2;
        }
    }
}
