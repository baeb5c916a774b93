package dev.backstep.dwarf.expr;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Type;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * A value on the expression stack. A missing one flows through arithmetic, so that it spoils only the piece of an
 * object that depends on it.
 *
 * @param wide all the bytes of a value of more than eight, which can be passed on but not computed with
 */
record Operand(
        long bits,
        Sort sort,
        int size,
        byte @Nullable [] wide,
        @Nullable Missing missing) {
    private static final int MAX_SIZE = 64;

    enum Sort {
        /** The size of an address, and of no stated sign. */
        GENERIC,
        SIGNED,
        UNSIGNED,
        FLOAT
    }

    static Operand generic(long bits, int size) {
        return new Operand(Words.truncate(bits, size), Sort.GENERIC, size, null, null);
    }

    /** A zero of this base type, to be given a value by one of the {@code with} methods. */
    static Operand of(Type type) {
        Type base = type.strip();
        if (base.size() < 1 || base.size() > MAX_SIZE) {
            throw new DwarfException("a DWARF expression uses a type of " + base.size() + " bytes");
        }
        Sort sort = switch (base.kind()) {
            case FLOAT -> Sort.FLOAT;
            case SIGNED, SIGNED_CHAR -> Sort.SIGNED;
            default -> Sort.UNSIGNED;
        };
        return new Operand(0, sort, (int) base.size(), null, null);
    }

    Operand with(long value) {
        requireNarrow();
        return new Operand(Words.truncate(value, size), sort, size, null, null);
    }

    Operand withReal(double value) {
        return with(size == Float.BYTES ? Float.floatToRawIntBits((float) value) : Double.doubleToRawLongBits(value));
    }

    Operand withBytes(byte[] bytes, ByteOrder order) {
        byte[] fitted = Words.resize(bytes, size, order);
        return new Operand(Words.toLong(fitted, order), sort, size, size > Long.BYTES ? fitted : null, null);
    }

    Operand without(Missing why) {
        return new Operand(0, sort, size, null, why);
    }

    /** This operand, which must not be missing. */
    Operand present() {
        if (missing != null) {
            throw missing;
        }
        return this;
    }

    long signed() {
        requireNarrow();
        return sort == Sort.UNSIGNED ? bits : Words.signExtend(bits, size);
    }

    double real() {
        requireNarrow();
        if (sort == Sort.FLOAT) {
            return size == Float.BYTES ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits);
        }
        return sort == Sort.SIGNED ? (double) signed() : bits >= 0 ? (double) bits : 2.0 * ((bits >>> 1) | (bits & 1));
    }

    /** This value as a number of the type of {@code to}. */
    Operand convert(Operand to, ByteOrder order) {
        if (missing != null) {
            return to.without(missing);
        }
        if (to.sort == Sort.FLOAT) {
            return sort == Sort.FLOAT && size == to.size ? this : to.withReal(real());
        }
        if (sort == Sort.FLOAT) {
            double value = real();
            return to.with(value >= 0x1p63 ? (long) (value - 0x1p63) + Long.MIN_VALUE : (long) value);
        }
        if (wide != null) {
            return to.withBytes(wide, order);
        }
        boolean signed = sort == Sort.SIGNED;
        return to.withBytes(Words.toBytes(signed ? signed() : bits, to.size, order, signed), order);
    }

    byte[] toBytes(ByteOrder order) {
        return wide != null ? wide : Words.toBytes(bits, size, order);
    }

    private void requireNarrow() {
        if (size > Long.BYTES || (sort == Sort.FLOAT && size != Float.BYTES && size != Double.BYTES)) {
            throw new DwarfException(
                    "arithmetic on values of " + size + " bytes is not supported in DWARF expressions");
        }
    }
}
