package dev.backstep.arch.riscv;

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

/** RV64GC, without the vector registers. Journals store its words: only append. */
public final class Riscv64 extends BasicArchitecture {
    // x0 to x31 are words 0 to 31.
    static final int PC = 32;
    static final int FCSR = 33;
    static final int F0 = 34;

    private static final String INTEGER_NAMES =
            "zero ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6";
    private static final String FLOAT_NAMES = "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7"
            + " fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11";

    public Riscv64() {
        super(new Facts("riscv64", 8, ByteOrder.LITTLE_ENDIAN, 243, 4), registerSet());
    }

    private static RegisterSet registerSet() {
        RegisterSet.Builder set = new RegisterSet.Builder("riscv:rv64", F0 + 32);
        set.feature("riscv.cpu");
        String[] names = INTEGER_NAMES.split(" ", -1);
        for (int i = 0; i < names.length; i++) {
            Register.Type type = i == 1
                    ? Register.Type.CODE_POINTER
                    : (i >= 2 && i <= 4) || i == 8 ? Register.Type.DATA_POINTER : Register.Type.INTEGER;
            set.dwarf(i, set.add(Group.GENERAL, Register.at(names[i], i, 8, type)));
            set.alias("x" + i, names[i]);
        }
        set.alias("s0", "fp");
        set.add(Group.GENERAL, Register.at("pc", PC, 8, Register.Type.CODE_POINTER));
        set.feature("riscv.fpu");
        names = FLOAT_NAMES.split(" ", -1);
        for (int i = 0; i < names.length; i++) {
            set.dwarf(32 + i, set.add(Group.FLOAT, Register.at(names[i], F0 + i, 8, Register.Type.FLOAT)));
            set.alias("f" + i, names[i]);
        }
        set.remote(Register.at("fflags", FCSR, 4, Register.Type.INTEGER).computedBy(1, words -> words[FCSR] & 31));
        set.remote(Register.at("frm", FCSR, 4, Register.Type.INTEGER).computedBy(1, words -> words[FCSR] >> 5 & 7));
        set.add(Group.FLOAT, Register.at("fcsr", FCSR, 4, Register.Type.INTEGER));
        return set.build();
    }

    @Override
    protected CallingConvention newConvention() {
        return new RiscvConvention(this);
    }

    @Override
    protected Disassembler newDisassembler() {
        return new Objdump(this, "riscv:rv64");
    }

    @Override
    public Decoder decoder() {
        return (code, offset, state) -> {
            byte[] bytes = Draft.slice(code, offset, (code[offset] & 3) == 3 ? 4 : 2);
            long bits = Draft.littleEndian(bytes);
            RiscvInstruction instruction =
                    new RiscvInstruction(bytes.length == 4 ? bits : Compressed.expand((int) bits), bytes.length, state);
            instruction.describe();
            return instruction.finish(bytes);
        };
    }
}
