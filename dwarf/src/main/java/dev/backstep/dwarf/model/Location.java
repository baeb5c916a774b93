package dev.backstep.dwarf.model;

import java.util.List;

/** Where a value is at one moment. Addresses are those of the running process. */
public sealed interface Location {
    Location OPTIMIZED_OUT = new OptimizedOut();
    Location UNAVAILABLE = new Unavailable();

    record InMemory(long address) implements Location {}

    /** In the register with this DWARF number, as the frame sees it. */
    record InRegister(int dwarfNumber) implements Location {}

    /** Stored nowhere, but known: these bytes, in the target's byte order. */
    record Known(byte[] bytes) implements Location {}

    /** A pointer that was optimised away, but that would point {@code offset} bytes into {@code target}. */
    record ImplicitPointer(Variable target, long offset) implements Location {}

    /** Spread over several places, given in memory order. */
    record Pieces(List<Piece> pieces) implements Location {}

    /** The compiler kept no copy here. */
    record OptimizedOut() implements Location {}

    /** Finding it takes a register or memory that the recording does not hold. */
    record Unavailable() implements Location {}

    /** {@code bitSize} bits of a value, found {@code bitOffset} bits into {@code location}. */
    record Piece(Location location, long bitSize, long bitOffset) {}
}
