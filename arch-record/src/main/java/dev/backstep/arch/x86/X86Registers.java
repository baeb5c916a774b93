package dev.backstep.arch.x86;

import static dev.backstep.arch.Register.Type.CODE_POINTER;
import static dev.backstep.arch.Register.Type.DATA_POINTER;
import static dev.backstep.arch.Register.Type.INTEGER;
import static dev.backstep.arch.Register.Type.UNSIGNED;
import static dev.backstep.arch.Register.Type.VECTOR;
import static dev.backstep.arch.Register.Type.X87_EXTENDED;
import static dev.backstep.arch.RegisterSet.Group.FLOAT;
import static dev.backstep.arch.RegisterSet.Group.GENERAL;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import java.util.List;
import java.util.Set;

/** The names of the parts of {@link X86Words}. */
final class X86Registers {
    /** By word. */
    static final List<String> LEGACY = List.of("ax", "cx", "dx", "bx", "sp", "bp", "si", "di");

    private static final String EFLAGS = "CF - PF - AF - ZF SF TF IF DF OF - - NT - RF VM AC VIF VIP ID";
    private static final String MXCSR = "IE DE ZE OE UE PE DAZ IM DM ZM OM UM PM - - FZ";
    private static final List<String> SEGMENTS = List.of("cs", "ss", "ds", "es", "fs", "gs");
    private static final int[] GDB_ORDER = {0, 3, 1, 2, 6, 7, 5, 4};
    private static final int[] DWARF_BY_WORD = {0, 2, 1, 3, 7, 6, 4, 5};

    private X86Registers() {}

    static RegisterSet amd64(Set<String> features) {
        boolean avx512 = features.contains("avx512");
        boolean avx = avx512 || features.contains("avx");
        RegisterSet.Builder set = new RegisterSet.Builder("i386:x86-64", X86Words.COUNT);
        set.feature("i386.core");
        for (int word : GDB_ORDER) {
            set.dwarf(DWARF_BY_WORD[word], set.add(GENERAL, general("r", word, 8)));
            set.view(Register.at("e".concat(LEGACY.get(word)), word, 4, INTEGER));
            narrowViews(set, word);
        }
        for (int word = 8; word < 16; word++) {
            String name = numbered("r", word);
            set.dwarf(word, set.add(GENERAL, Register.at(name, word, 8, INTEGER)));
            set.view(Register.at(name.concat("d"), word, 4, INTEGER));
            set.view(Register.at(name.concat("w"), word, 2, INTEGER));
            set.view(Register.at(name.concat("l"), word, 1, INTEGER));
            set.alias(name.concat("b"), name.concat("l"));
        }
        set.dwarf(16, set.add(GENERAL, Register.at("rip", X86Words.RIP, 8, CODE_POINTER)));
        flagsAndX87(set, 49, 33, 41);
        set.feature("i386.sse");
        for (int i = 0; i < 16; i++) {
            set.dwarf(17 + i, set.remote(vector("xmm", i, 16)));
        }
        set.add(RegisterSet.Group.VECTOR, mxcsr());
        set.feature("i386.linux");
        set.remote(Register.untracked("orig_rax", 8));
        set.feature("i386.segments");
        set.dwarf(58, set.add(GENERAL, Register.at("fs_base", X86Words.FS_BASE, 8, INTEGER)));
        set.dwarf(59, set.add(GENERAL, Register.at("gs_base", X86Words.GS_BASE, 8, INTEGER)));
        if (avx) {
            set.feature("i386.avx");
            upperHalves(set, 0, 16);
        }
        if (avx512) {
            avx512(set);
        }
        for (int i = 0; i < (avx512 ? 32 : 16); i++) {
            Register widest = avx512 ? vector("zmm", i, 64) : avx ? vector("ymm", i, 32) : vector("xmm", i, 16);
            set.listed(RegisterSet.Group.VECTOR, widest);
        }
        set.alias("pc", "rip");
        set.alias("sp", "rsp");
        set.alias("fp", "rbp");
        return set.build();
    }

    static RegisterSet i386(Set<String> features) {
        boolean avx = features.contains("avx");
        RegisterSet.Builder set = new RegisterSet.Builder("i386", X86Words.COUNT);
        set.feature("i386.core");
        for (int word = 0; word < 8; word++) {
            set.dwarf(word, set.add(GENERAL, general("e", word, 4)));
            narrowViews(set, word);
        }
        set.dwarf(8, set.add(GENERAL, Register.at("eip", X86Words.RIP, 4, CODE_POINTER)));
        flagsAndX87(set, 9, 11, 29);
        set.feature("i386.sse");
        for (int i = 0; i < 8; i++) {
            set.dwarf(
                    21 + i,
                    avx ? set.remote(vector("xmm", i, 16)) : set.add(RegisterSet.Group.VECTOR, vector("xmm", i, 16)));
        }
        set.add(RegisterSet.Group.VECTOR, mxcsr());
        set.feature("i386.linux");
        set.remote(Register.untracked("orig_eax", 4));
        // GDB 13 stops with an internal error if an i386 target describes these two.
        set.listed(GENERAL, Register.at("fs_base", X86Words.FS_BASE, 4, INTEGER));
        set.listed(GENERAL, Register.at("gs_base", X86Words.GS_BASE, 4, INTEGER));
        if (avx) {
            set.feature("i386.avx");
            upperHalves(set, 0, 8);
            for (int i = 0; i < 8; i++) {
                set.listed(RegisterSet.Group.VECTOR, vector("ymm", i, 32));
            }
        }
        set.alias("pc", "eip");
        set.alias("sp", "esp");
        set.alias("fp", "ebp");
        return set.build();
    }

    private static void avx512(RegisterSet.Builder set) {
        set.feature("i386.avx512");
        for (int i = 16; i < 32; i++) {
            set.dwarf(67 + i - 16, set.remote(vector("xmm", i, 16)));
        }
        upperHalves(set, 16, 32);
        for (int i = 0; i < 8; i++) {
            set.dwarf(118 + i, set.add(GENERAL, Register.at(numbered("k", i), X86Words.K0 + i, 8, UNSIGNED)));
        }
        for (int i = 0; i < 32; i++) {
            set.remote(Register.at(numbered("zmm", i).concat("h"), X86Words.ZMM0 + 8 * i + 4, 32, VECTOR));
        }
    }

    private static void upperHalves(RegisterSet.Builder set, int from, int to) {
        for (int i = from; i < to; i++) {
            set.remote(Register.at(numbered("ymm", i).concat("h"), X86Words.ZMM0 + 8 * i + 2, 16, UNSIGNED));
            set.view(vector("ymm", i, 32));
        }
    }

    private static Register general(String prefix, int word, int size) {
        boolean pointer = word == X86Words.RSP || word == X86Words.RBP;
        return Register.at(prefix.concat(LEGACY.get(word)), word, size, pointer ? DATA_POINTER : INTEGER);
    }

    private static void narrowViews(RegisterSet.Builder set, int word) {
        String name = LEGACY.get(word);
        set.view(Register.at(name, word, 2, INTEGER));
        if (word < 4) {
            set.view(Register.at(name.replace('x', 'l'), word, 1, INTEGER));
            set.view(Register.at(name.replace('x', 'h'), word, 1, INTEGER).storedAt(1, 1));
        } else {
            set.view(Register.at(name.concat("l"), word, 1, INTEGER));
        }
    }

    private static void flagsAndX87(RegisterSet.Builder set, int dwarfFlags, int dwarfStack, int dwarfMmx) {
        set.dwarf(
                dwarfFlags,
                set.add(
                        GENERAL,
                        Register.at("eflags", X86Words.FLAGS, 4, INTEGER).withFlags(EFLAGS)));
        set.alias("ps", "eflags");
        set.undefinedFlags(X86Words.FLAGS, X86Words.UNDEFINED_FLAGS);
        for (int i = 0; i < SEGMENTS.size(); i++) {
            set.add(
                    GENERAL,
                    Register.at(SEGMENTS.get(i), X86Words.SELECTORS, 4, INTEGER).storedAt(2 * i, 2));
        }
        for (int i = 0; i < 8; i++) {
            int word = X86Words.ST0 + 2 * i;
            set.dwarf(dwarfStack + i, set.add(FLOAT, Register.at(numbered("st", i), word, 10, X87_EXTENDED)));
            set.dwarf(dwarfMmx + i, set.view(Register.at(numbered("mm", i), word, 8, VECTOR)));
        }
        set.add(FLOAT, Register.at("fctrl", X86Words.X87_CONTROL, 4, INTEGER).storedAt(0, 2));
        set.add(FLOAT, Register.at("fstat", X86Words.X87_CONTROL, 4, INTEGER).storedAt(2, 2));
        Register tags = Register.at("ftag", X86Words.X87_CONTROL, 4, INTEGER).storedAt(4, 1);
        set.add(FLOAT, tags.computedBy(17, new X87Tags()));
        for (String name : List.of("fiseg", "fioff", "foseg", "fooff", "fop")) {
            set.add(FLOAT, Register.untracked(name, 4));
        }
    }

    private static Register mxcsr() {
        return Register.at("mxcsr", X86Words.MXCSR, 4, INTEGER).withFlags(MXCSR);
    }

    private static Register vector(String prefix, int number, int size) {
        return Register.at(numbered(prefix, number), X86Words.ZMM0 + 8 * number, size, VECTOR);
    }

    /** Avoids the concatenation operator, whose first use costs a cold JVM some milliseconds. */
    private static String numbered(String prefix, int number) {
        return prefix.concat(Integer.toString(number));
    }
}
