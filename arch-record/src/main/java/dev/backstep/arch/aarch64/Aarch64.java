package dev.backstep.arch.aarch64;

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

/** Little-endian AArch64, without the scalable vector registers. Journals store its words: only append. */
public final class Aarch64 extends BasicArchitecture {
    // x0 to x30 are words 0 to 30.
    static final int LINK = 30;
    static final int SP = 31;
    static final int PC = 32;
    static final int CPSR = 33;
    static final int FPSR = 34;
    static final int FPCR = 35;
    static final int TPIDR = 36;
    /** What the program last read from {@code dczid_el0}, which no stub shows: it sizes {@code dc zva}. */
    static final int DCZID = 37;
    /** v0 to v31, two words each. */
    static final int V0 = 38;

    public Aarch64() {
        super(new Facts("aarch64", 8, ByteOrder.LITTLE_ENDIAN, 183, 4), registerSet());
    }

    private static RegisterSet registerSet() {
        RegisterSet.Builder set = new RegisterSet.Builder("aarch64", V0 + 64);
        set.feature("aarch64.core");
        for (int i = 0; i < SP; i++) {
            set.dwarf(i, set.add(GENERAL, Register.at("x" + i, i, 8, Register.Type.INTEGER)));
            set.view(Register.at("w" + i, i, 4, Register.Type.INTEGER));
        }
        set.dwarf(31, set.add(GENERAL, Register.at("sp", SP, 8, Register.Type.DATA_POINTER)));
        set.dwarf(32, set.add(GENERAL, Register.at("pc", PC, 8, Register.Type.CODE_POINTER)));
        set.add(GENERAL, Register.at("cpsr", CPSR, 4, Register.Type.INTEGER).withFlags("- ".repeat(28) + "V C Z N"));
        set.feature("aarch64.fpu");
        for (int i = 0; i < 32; i++) {
            int word = V0 + 2 * i;
            set.dwarf(64 + i, set.add(Group.VECTOR, Register.at("v" + i, word, 16, Register.Type.VECTOR)));
            set.view(Register.at("q" + i, word, 16, Register.Type.UNSIGNED));
            set.view(Register.at("d" + i, word, 8, Register.Type.FLOAT));
            set.view(Register.at("s" + i, word, 4, Register.Type.FLOAT));
            set.view(Register.at("h" + i, word, 2, Register.Type.UNSIGNED));
            set.view(Register.at("b" + i, word, 1, Register.Type.UNSIGNED));
            set.stubName("z" + i, "v" + i);
        }
        set.add(GENERAL, Register.at("fpsr", FPSR, 4, Register.Type.INTEGER));
        set.add(GENERAL, Register.at("fpcr", FPCR, 4, Register.Type.INTEGER));
        set.feature("aarch64.tls");
        set.add(GENERAL, Register.at("tpidr", TPIDR, 8, Register.Type.DATA_POINTER));
        set.stubName("TPIDR_EL0", "tpidr");
        set.alias("fp", "x29");
        set.alias("lr", "x30");
        set.alias("ps", "cpsr");
        return set.build();
    }

    @Override
    protected CallingConvention newConvention() {
        return new Aarch64Convention(this);
    }

    @Override
    protected Disassembler newDisassembler() {
        return new Objdump(this, "aarch64");
    }

    @Override
    public Decoder decoder() {
        return (code, offset, state) -> {
            byte[] bytes = Draft.slice(code, offset, 4);
            A64 instruction = new A64(Draft.littleEndian(bytes), state);
            switch (instruction.field(28, 25)) {
                case 0b1000, 0b1001 -> A64Integers.withImmediate(instruction);
                case 0b0101, 0b1101 -> A64Integers.withRegisters(instruction);
                case 0b1010, 0b1011 -> A64Control.describe(instruction);
                case 0b0100, 0b0110, 0b1100, 0b1110 -> A64Memory.describe(instruction);
                case 0b0111, 0b1111 -> A64Vectors.describe(instruction);
                default ->
                    instruction.needs(
                            isScalableStore(instruction)
                                    ? Decoder.Handling.UNKNOWN_WRITES
                                    : Decoder.Handling.ANY_REGISTER);
            }
            return instruction.finish(bytes);
        };
    }

    /** The stores of the scalable vector and matrix extensions, and the matrix loads. */
    private static boolean isScalableStore(A64 instruction) {
        return instruction.isSet(31) && instruction.isSet(29);
    }
}
