package dev.backstep.arch.recipe;

/** The meaning of every operation that depends on its operands alone. */
public final class Formulas {
    private Formulas() {}

    /** Evaluates a step, given the values of its operands, with 0 for an absent one. */
    public static long apply(Op op, int size, long k, long a, long b, long c) {
        return switch (op) {
            case CONSTANT -> k;
            case ADD -> a + b;
            case SUBTRACT -> a - b;
            case MULTIPLY -> a * b;
            case AND -> a & b;
            case OR -> a | b;
            case XOR -> a ^ b;
            case SHIFT_LEFT -> a << b;
            case SHIFT_RIGHT -> a >>> b;
            case SHIFT_RIGHT_SIGNED -> a >> b;
            case ROTATE_LEFT -> rotateLeft(a, b, size);
            case EXTRACT -> (a >>> (8 * k)) & ones(size);
            case INSERT -> (a & ~(ones(size) << (8 * k))) | (b & ones(size)) << (8 * k);
            case SIGN_EXTEND -> a << (64 - 8 * size) >> (64 - 8 * size);
            case REVERSE_BYTES -> Long.reverseBytes(a) >>> (64 - 8 * size);
            case EQUAL -> a == b ? 1 : 0;
            case LESS_SIGNED -> a < b ? 1 : 0;
            case LESS_UNSIGNED -> Long.compareUnsigned(a, b) < 0 ? 1 : 0;
            case SELECT -> a != 0 ? b : c;
            case MULTIPLY_HIGH_SIGNED -> Math.multiplyHigh(a, b);
            case MULTIPLY_HIGH_UNSIGNED -> Math.multiplyHigh(a, b) + (a >> 63 & b) + (b >> 63 & a);
            case COUNT_ONES -> Long.bitCount(a);
            case LEADING_ZEROS -> Long.numberOfLeadingZeros(a);
            case TRAILING_ZEROS -> Long.numberOfTrailingZeros(a);
            case SPREAD -> spread(a, size);
            case ADD_STATUS -> Status.ofAdd(a, b, c, size);
            case SUBTRACT_STATUS -> Status.ofSubtract(a, b, c, size);
            case RESULT_STATUS -> Status.ofResult(a, size);
            default -> throw new IllegalArgumentException(op + " is not a formula");
        };
    }

    /** A value whose low {@code size} bytes are all ones. */
    public static long ones(int size) {
        return -1L >>> (64 - 8 * size);
    }

    /** The bits of a little-endian value that a byte mask selects. */
    public static long bitsOf(long byteMask) {
        long bits = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            bits |= ((byteMask >>> i & 1) * 0xff) << (8 * i);
        }
        return bits;
    }

    public static long rotateLeft(long value, long count, int size) {
        int width = 8 * size;
        int by = (int) Math.floorMod(count, (long) width);
        long low = value & ones(size);
        return by == 0 ? low : (low << by | low >>> (width - by)) & ones(size);
    }

    public static long spread(long elementMask, int size) {
        long mask = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            mask |= (elementMask >>> (i / size) & 1) << i;
        }
        return mask;
    }
}
