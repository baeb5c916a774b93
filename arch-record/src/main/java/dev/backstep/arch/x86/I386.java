package dev.backstep.arch.x86;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.common.BasicArchitecture;
import java.nio.ByteOrder;
import java.util.Set;

/** 32-bit x86, which uses the words of x86-64. Its one feature is {@code avx}. */
public final class I386 extends BasicArchitecture {
    private final Set<String> features;

    public I386(Set<String> features) {
        super(new Facts("i386", 4, ByteOrder.LITTLE_ENDIAN, 3, 15), X86Registers.i386(features));
        this.features = features;
    }

    @Override
    protected CallingConvention newConvention() {
        return new I386Convention(this);
    }

    @Override
    protected Disassembler newDisassembler() {
        return new X86Disassembler(32);
    }

    @Override
    public Decoder decoder() {
        return new X86Decoder(32, X86Cpu.typical(features));
    }
}
