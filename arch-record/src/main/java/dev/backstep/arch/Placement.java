package dev.backstep.arch;

import java.util.List;

/** Where a calling convention puts a value. */
public sealed interface Placement {
    Placement UNKNOWN = new Unknown();

    /** In registers. Bytes that no piece covers are padding. */
    record InRegisters(List<Piece> pieces) implements Placement {}

    /** In memory, this far above the callee's canonical frame address. */
    record OnStack(long offset) implements Placement {}

    /** In memory, at an address that is itself placed. */
    record Indirect(Placement address) implements Placement {}

    /** The convention does not say, or the place is lost by the time it is asked for. */
    record Unknown() implements Placement {}

    /** The value's {@code size} bytes at {@code valueOffset} lie at {@code registerOffset} of {@link Register#read}. */
    record Piece(Register register, int registerOffset, int valueOffset, int size) {}

    static Placement in(Register register, int registerOffset, int size) {
        return new InRegisters(List.of(new Piece(register, registerOffset, 0, size)));
    }
}
