package dev.backstep.dwarf.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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

    /** Whether a name is declared {@code extern} directly here, which hides the locals of that name further out. */
    boolean declaresExternal(String name);

    /** The local variable or parameter that a name means here. */
    default Optional<Variable> find(String name) {
        List<Variable> own = new ArrayList<>(this instanceof Subprogram function ? function.parameters() : List.of());
        own.addAll(variables());
        // The last of that name, since Rust lets a later variable shadow an earlier one.
        for (int i = own.size() - 1; i >= 0; i--) {
            if (own.get(i).name().equals(name)) {
                return Optional.of(own.get(i));
            }
        }
        Scope outer = this instanceof Subprogram || declaresExternal(name) ? null : parent();
        return outer == null ? Optional.empty() : outer.find(name);
    }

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
