package dev.backstep.arch.s390x;

import static dev.backstep.arch.RegisterSet.Group.GENERAL;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.RegisterSet.Group;
import dev.backstep.arch.common.BasicArchitecture;
import dev.backstep.arch.common.Draft;
import dev.backstep.arch.common.Objdump;
import java.nio.ByteOrder;

/** s390x in its 64-bit addressing mode. Journals store its words: only append. */
public final class S390x extends BasicArchitecture {
    // r0 to r15 are words 0 to 15.
    static final int PSWA = 16;
    static final int PSWM = 17;
    static final int FPC = 18;
    static final int ACR0 = 19;
    /** v0 to v31, two words each, least significant first. The upper words of the first 16 are f0 to f15. */
    static final int V0 = ACR0 + 16;

    /** The order in which DWARF numbers 16 floating-point or vector registers. */
    private static final int[] DWARF_ORDER = {0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15};

    public S390x() {
        super(new Facts("s390x", 8, ByteOrder.BIG_ENDIAN, 22, 6), registerSet());
    }

    private static Register at(String name, int word, int size, Register.Type type) {
        return Register.at(name, word, size, type).bigEndian();
    }

    private static RegisterSet registerSet() {
        RegisterSet.Builder set = new RegisterSet.Builder("s390:64-bit", V0 + 64);
        set.feature("s390.core");
        set.dwarf(64, set.add(GENERAL, at("pswm", PSWM, 8, Register.Type.UNSIGNED)));
        set.remote(at("pswa", PSWA, 8, Register.Type.UNSIGNED));
        for (int i = 0; i < 16; i++) {
            set.dwarf(
                    i,
                    set.add(GENERAL, at("r" + i, i, 8, i == 15 ? Register.Type.DATA_POINTER : Register.Type.INTEGER)));
        }
        set.dwarf(65, set.listed(GENERAL, at("pc", PSWA, 8, Register.Type.CODE_POINTER)));
        set.view(at("cc", PSWM, 4, Register.Type.INTEGER).computedBy(1, words -> words[PSWM] >>> 44 & 3));
        set.feature("s390.acr");
        for (int i = 0; i < 16; i++) {
            set.dwarf(48 + i, set.add(GENERAL, at("acr" + i, ACR0 + i, 4, Register.Type.UNSIGNED)));
        }
        set.view(at("tp", ACR0, 8, Register.Type.DATA_POINTER)
                .computedBy(2, words -> words[ACR0] << 32 | words[ACR0 + 1]));
        set.feature("s390.fpr");
        set.add(Group.FLOAT, at("fpc", FPC, 4, Register.Type.UNSIGNED));
        Register[] floats = new Register[16];
        for (int i = 0; i < 16; i++) {
            floats[i] = set.add(Group.FLOAT, at("f" + i, V0 + 2 * i + 1, 8, Register.Type.FLOAT));
        }
        set.feature("s390.vx");
        for (int i = 0; i < 16; i++) {
            set.remote(at("v" + i + "l", V0 + 2 * i, 8, Register.Type.UNSIGNED));
        }
        Register[] vectors = new Register[32];
        for (int i = 0; i < 32; i++) {
            vectors[i] = set.listed(Group.VECTOR, at("v" + i, V0 + 2 * i, 16, Register.Type.VECTOR));
        }
        for (int i = 0; i < 16; i++) {
            set.remote(vectors[16 + i]);
            set.dwarf(16 + i, floats[DWARF_ORDER[i]]);
            set.dwarf(68 + i, vectors[16 + DWARF_ORDER[i]]);
        }
        set.alias("sp", "r15");
        set.alias("fp", "r11");
        set.alias("ps", "pswm");
        return set.build();
    }

    @Override
    protected CallingConvention newConvention() {
        return new S390xConvention(this);
    }

    @Override
    protected Disassembler newDisassembler() {
        return new Objdump(this, "s390:64-bit");
    }

    @Override
    public Decoder decoder() {
        return (code, offset, state) -> {
            byte[] bytes = Draft.slice(code, offset, ZInstruction.lengthOf(code[offset]));
            ZInstruction instruction = new ZInstruction(bytes, state);
            instruction.describe();
            return instruction.finish(bytes);
        };
    }
}
