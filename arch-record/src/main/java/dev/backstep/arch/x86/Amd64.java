package dev.backstep.arch.x86;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.RegisterSet;
import java.nio.ByteOrder;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** x86-64, whose features are {@code avx} and {@code avx512}. */
public final class Amd64 implements Architecture {
    private final RegisterSet registers;
    private volatile @Nullable CallingConvention convention;

    public Amd64(Set<String> features) {
        this.registers = X86Registers.amd64(features);
    }

    @Override
    public String name() {
        return "x86_64";
    }

    @Override
    public int pointerBytes() {
        return 8;
    }

    @Override
    public ByteOrder byteOrder() {
        return ByteOrder.LITTLE_ENDIAN;
    }

    @Override
    public int elfMachine() {
        return 62;
    }

    @Override
    public int maxInstructionBytes() {
        return 15;
    }

    @Override
    public RegisterSet registers() {
        return registers;
    }

    @Override
    public CallingConvention convention() {
        CallingConvention made = convention;
        if (made == null) {
            made = new Amd64Convention(registers);
            convention = made;
        }
        return made;
    }

    @Override
    public Disassembler disassembler() {
        return new X86Disassembler(64);
    }
}
