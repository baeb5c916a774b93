package dev.backstep.arch;

import java.util.List;

/**
 * What a calling convention needs to know of a type.
 *
 * @param leaves its scalars, with structures, unions, arrays and base classes flattened and bit-fields given as the
 *     bytes they touch. They may be left out of an aggregate of more than 64 bytes.
 */
public record ValueShape(Form form, int size, int alignment, List<Leaf> leaves) {
    /** The kind of type. */
    public enum Form {
        SCALAR,
        /** A {@code _Complex} number: two leaves. */
        COMPLEX,
        AGGREGATE,
        /** A C++ class that is not trivially copyable, and so always travels by address. */
        NON_TRIVIAL
    }

    /** The kind of scalar. Pointers and enumerations are integers. */
    public enum Kind {
        INTEGER,
        FLOAT,
        /** C's {@code long double}, whatever that is on the architecture. */
        LONG_DOUBLE,
        VECTOR
    }

    /** One scalar within the value. */
    public record Leaf(int offset, int size, Kind kind) {}

    public static ValueShape scalar(Kind kind, int size) {
        return new ValueShape(Form.SCALAR, size, Integer.highestOneBit(size), List.of(new Leaf(0, size, kind)));
    }
}
