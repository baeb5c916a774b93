package dev.backstep.arch.common;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.RegisterSet;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** An architecture's plain facts, and its parts, which are made when first asked for. */
public abstract class BasicArchitecture implements Architecture {
    /** As {@link Architecture} describes them. */
    public record Facts(String name, int pointerBytes, ByteOrder byteOrder, int elfMachine, int maxInstructionBytes) {}

    private final Facts facts;
    private final RegisterSet registers;
    private @Nullable CallingConvention convention;
    private @Nullable Disassembler disassembler;

    protected BasicArchitecture(Facts facts, RegisterSet registers) {
        this.facts = facts;
        this.registers = registers;
    }

    protected abstract CallingConvention newConvention();

    protected abstract Disassembler newDisassembler();

    @Override
    public final String name() {
        return facts.name;
    }

    @Override
    public final int pointerBytes() {
        return facts.pointerBytes;
    }

    @Override
    public final ByteOrder byteOrder() {
        return facts.byteOrder;
    }

    @Override
    public final int elfMachine() {
        return facts.elfMachine;
    }

    @Override
    public final int maxInstructionBytes() {
        return facts.maxInstructionBytes;
    }

    @Override
    public final RegisterSet registers() {
        return registers;
    }

    @Override
    public final synchronized CallingConvention convention() {
        if (convention == null) {
            convention = newConvention();
        }
        return convention;
    }

    @Override
    public final synchronized Disassembler disassembler() {
        if (disassembler == null) {
            disassembler = newDisassembler();
        }
        return disassembler;
    }
}
