package dev.backstep.dwarf.expr;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import org.jspecify.annotations.Nullable;

/** What an expression may ask of the unit that holds it. Call frame information has no unit, only an address size. */
public interface ExpressionUnit {
    int addressSize();

    /** The size of an offset into .debug_info. */
    default int referenceSize() {
        return 4;
    }

    /** An entry of the unit's table in .debug_addr. */
    default long indexedAddress(long index) {
        throw outsideUnit();
    }

    default Type baseType(long unitOffset) {
        throw outsideUnit();
    }

    /** Turns an offset in the unit into one in .debug_info. */
    default long sectionOffset(long unitOffset) {
        throw outsideUnit();
    }

    default Variable variable(long sectionOffset) {
        throw outsideUnit();
    }

    /** The location expression of the entry at this offset, if it has one. */
    default @Nullable Expression procedure(long sectionOffset) {
        throw outsideUnit();
    }

    private static DwarfException outsideUnit() {
        return new DwarfException("an expression outside any unit refers to one");
    }
}
