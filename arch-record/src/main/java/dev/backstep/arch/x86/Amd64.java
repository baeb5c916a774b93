package dev.backstep.arch.x86;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.common.BasicArchitecture;
import java.nio.ByteOrder;
import java.util.Set;

/** x86-64, whose features are {@code avx} and {@code avx512}. */
public final class Amd64 extends BasicArchitecture {
    private final Set<String> features;

    public Amd64(Set<String> features) {
        super(new Facts("x86_64", 8, ByteOrder.LITTLE_ENDIAN, 62, 15), X86Registers.amd64(features));
        this.features = features;
    }

    @Override
    protected CallingConvention newConvention() {
        return new Amd64Convention(this);
    }

    @Override
    protected Disassembler newDisassembler() {
        return new X86Disassembler(64);
    }

    @Override
    public Decoder decoder() {
        return new X86Decoder(64, X86Cpu.typical(features));
    }
}
