package dev.backstep.dwarf.expr;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import java.util.OptionalInt;

/** A DWARF expression or location description: the bytes left in {@code code}, which is never moved. */
public record Expression(ByteReader code, ExpressionUnit unit) {
    /** Where an object of {@code size} bytes is. */
    public Location locate(FrameState frame, long size) {
        return new Evaluator(unit, frame).locate(code.copy(), size);
    }

    /**
     * The number that the expression computes, given what is on the stack at the start. If it just names a register,
     * that register's contents.
     *
     * @throws dev.backstep.dwarf.model.Missing if it needs something that the machine lacks
     */
    public long value(FrameState frame, long... initial) {
        return new Evaluator(unit, frame).value(code.copy(), initial).bits();
    }

    /** Like {@link #value}, but as bytes, since a typed result may be wider than a long. */
    public byte[] bytes(FrameState frame) {
        return new Evaluator(unit, frame).value(code.copy()).toBytes(code.order());
    }

    /** The DWARF number of the register, if the expression does nothing but name one. */
    public OptionalInt register() {
        return Evaluator.slot(code.copy()) instanceof CallSite.Slot.InRegister in && !in.pointee()
                ? OptionalInt.of(in.dwarfNumber())
                : OptionalInt.empty();
    }
}
