package dev.backstep.dwarf.model;

/**
 * What a DWARF expression may ask about one frame of a running program. A method that cannot answer throws {@link
 * Missing}. Addresses are those of the process.
 */
public interface FrameState {
    /** How much higher the module of the expression was loaded than its file says. */
    long bias();

    /** The whole register with this DWARF number, in the target's byte order. */
    byte[] register(int dwarfNumber);

    /** The register as the home of a value of {@code size} bytes, which some registers keep in a format of their own. */
    default byte[] register(int dwarfNumber, int size) {
        return register(dwarfNumber);
    }

    byte[] memory(long address, int size);

    default long canonicalFrameAddress() {
        throw Missing.optimizedOut();
    }

    /** The value of the function's DW_AT_frame_base. */
    default long frameBase() {
        throw Missing.optimizedOut();
    }

    /** The address, in this thread, of an offset into the module's thread-local block. */
    default long threadLocalAddress(long offset) {
        throw Missing.unavailable();
    }

    /** What a parameter was when the function was entered, as a number of any size. */
    default byte[] entryValue(CallSite.Slot slot) {
        throw Missing.optimizedOut();
    }
}
