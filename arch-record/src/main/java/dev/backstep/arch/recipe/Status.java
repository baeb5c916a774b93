package dev.backstep.arch.recipe;

/** The status bits of an arithmetic result, and the formulas behind the status operations. */
public final class Status {
    public static final int CARRY = 1;
    /** Set when the lowest byte has an even number of ones. */
    public static final int PARITY = 1 << 2;
    /** The carry out of bit 3. */
    public static final int HALF_CARRY = 1 << 4;

    public static final int ZERO = 1 << 6;
    public static final int SIGN = 1 << 7;
    public static final int OVERFLOW = 1 << 11;
    public static final int ALL = CARRY | PARITY | HALF_CARRY | ZERO | SIGN | OVERFLOW;

    private Status() {}

    public static long ofResult(long result, int size) {
        long top = result << (64 - 8 * size);
        return (~Long.bitCount(result & 0xff) & 1L) << 2 | (top == 0 ? ZERO : 0) | (top >>> 63) << 7;
    }

    public static long ofAdd(long a, long b, long carry, int size) {
        long sum = a + b + carry;
        return combine(sum, (a & b) | ((a | b) & ~sum), size);
    }

    public static long ofSubtract(long a, long b, long borrow, int size) {
        long difference = a - b - borrow;
        return combine(difference, (~a & b) | ((~a | b) & difference), size);
    }

    /** Bit i of {@code carries} is the carry out of bit i; overflow is the last two of them differing. */
    private static long combine(long result, long carries, int size) {
        long top = carries << (64 - 8 * size);
        return ofResult(result, size) | top >>> 63 | (carries & 8) << 1 | ((top ^ top << 1) >>> 63) << 11;
    }
}
