package dev.backstep.arch.common;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.ValueShape;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The parts of a calling convention that are lists of registers, or the same everywhere. */
public abstract class Convention implements CallingConvention {
    /** Each is register names, separated by spaces. {@code syscall} is the number, the result, then the arguments. */
    public record Names(String arguments, String result, String calleeSaved, String returnAddress, String syscall) {}

    protected final RegisterSet set;
    private final Architecture architecture;
    private final List<Register> arguments;
    private final List<Register> calleeSaved;
    private final Names names;

    protected Convention(Architecture architecture, Names names) {
        this.architecture = architecture;
        this.set = architecture.registers();
        this.names = names;
        this.arguments = named(names.arguments);
        this.calleeSaved = named(names.calleeSaved);
    }

    protected final List<Register> named(String list) {
        List<Register> registers = new ArrayList<>();
        for (String name : list.isEmpty() ? new String[0] : list.split(" ", -1)) {
            registers.add(set.get(name));
        }
        return List.copyOf(registers);
    }

    protected final ValueShape pointer() {
        return ValueShape.scalar(ValueShape.Kind.INTEGER, architecture.pointerBytes());
    }

    /** A value cut into pieces of one size, in consecutive registers of a little-endian CPU. */
    protected static Placement across(List<Register> registers, int first, int pieceBytes, int size) {
        List<Placement.Piece> pieces = new ArrayList<>();
        for (int at = 0; at < size; at += pieceBytes) {
            pieces.add(new Placement.Piece(
                    registers.get(first + at / pieceBytes), 0, at, Math.min(pieceBytes, size - at)));
        }
        return new Placement.InRegisters(pieces);
    }

    protected static long alignUp(long offset, int alignment) {
        return (offset + alignment - 1) & -alignment;
    }

    @Override
    public final List<Register> integerArguments() {
        return arguments;
    }

    @Override
    public final Register integerResult() {
        return set.get(names.result);
    }

    @Override
    public final List<Register> calleeSaved() {
        return calleeSaved;
    }

    @Override
    public final Register returnAddress() {
        return set.get(names.returnAddress);
    }

    @Override
    public final SyscallRegisters syscallRegisters() {
        List<Register> all = named(names.syscall);
        return new SyscallRegisters(all.get(0), all.subList(2, all.size()), all.get(1));
    }

    @Override
    public final Optional<FrameRule> analyseFrame(byte[] function, int offset) {
        return new FrameAnalysis(architecture).ruleAt(function, offset);
    }
}
