package dev.backstep.dwarf.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A function, an inlined copy of one, or a block inside either. Addresses are the file's own, before the load bias.
 * There is one object for each scope of a file, so they compare by identity.
 */
public interface Scope {
    /** The code of this scope, in the order listed. */
    List<AddressRange> ranges();

    /** Where control enters: the stated entry, else the start of the first range listed. */
    long entry();

    /** The enclosing scope; none for a function that is not inlined. */
    @Nullable
    Scope parent();

    /** The blocks and inlined calls directly inside. */
    List<Scope> children();

    /** The local variables declared directly here, in order, without parameters and compiler-made variables. */
    List<Variable> variables();

    /** The innermost function or inlined call that is or holds this scope. */
    Subprogram function();

    default boolean contains(long address) {
        for (AddressRange range : ranges()) {
            if (range.contains(address)) {
                return true;
            }
        }
        return false;
    }
}
