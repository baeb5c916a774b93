package dev.backstep.dwarf.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A call that an optimising compiler described, so that tail calls and entry values can be worked out afterwards. */
public interface CallSite {
    /** Names a parameter by how it is passed. */
    sealed interface Slot {
        /** In a register; with {@code pointee}, the data that the register points to is meant. */
        record InRegister(int dwarfNumber, boolean pointee) implements Slot {}

        /** Not passed at all, in a specialised copy of a function; {@code entry} is the parameter's DWARF offset. */
        record Dropped(long entry) implements Slot {}
    }

    /** The file's own address of the instruction after the call or jump; 0 if it is not stated. */
    long returnAddress();

    boolean isTailCall();

    /** Where the callee's ranges start, as the file's own addresses, if it is known to be in this file. */
    List<Long> calleeAddresses();

    /** The callee's linkage name, if the call is direct. */
    @Nullable
    String calleeName();

    /** Computes the run-time address that an indirect call went to, in the caller's frame. */
    long computeCallee(FrameState caller);

    /** Computes what was passed, in the caller's frame. */
    byte[] argument(Slot slot, FrameState caller);
}
