package dev.backstep.dwarf.cfi;

import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.AddressRange;
import java.util.Map;

/**
 * How to find the caller's registers at one address. Registers go by their DWARF numbers; one with no rule follows
 * the calling convention.
 *
 * @param function the code that the whole entry covers, in the file's own addresses
 * @param cfa gives the canonical frame address: a {@link Rule.RegisterPlus} or a {@link Rule.Computed}
 * @param isSignalFrame true if the caller was interrupted, so that its pc is not a return address
 * @param isReturnAddressSigned true if the return address carries a pointer authentication code
 */
public record UnwindRow(
        AddressRange function,
        Rule cfa,
        Map<Integer, Rule> rules,
        int returnAddressColumn,
        boolean isSignalFrame,
        boolean isReturnAddressSigned) {

    /** Where the caller's value of a register is. */
    public sealed interface Rule {
        record Undefined() implements Rule {}

        record SameValue() implements Rule {}

        /** Saved in memory at this offset from the canonical frame address. */
        record SavedAt(long offset) implements Rule {}

        /** Equal to the canonical frame address plus this offset. */
        record CfaPlus(long offset) implements Rule {}

        /** Equal to a register of this frame plus an offset. */
        record RegisterPlus(int register, long offset) implements Rule {}

        /** Saved at the address that the expression computes from the canonical frame address. */
        record SavedAtComputed(Expression address) implements Rule {}

        record Computed(Expression value) implements Rule {}
    }
}
