package dev.backstep.arch.recipe;

/**
 * The words of the recipe language. Values are 64-bit integers; {@code a}, {@code b}, {@code c}, {@code size} and
 * {@code k} are the fields of a {@link Step}. The ordinals are stored in journals: only append.
 *
 * <p>A <i>byte mask</i> has bit i set when the byte at address + i takes part. The log keeps room for the other bytes,
 * holding anything, and they count as zero in the value. With no mask every byte takes part.
 */
public enum Op {
    /** The number k. */
    CONSTANT,
    /** The instruction's own address plus k. */
    PC,
    /** Register word k as it was before the instruction. Never the program counter. */
    READ,
    /** The size (1 to 8) bytes that were read at address a under byte mask b. Logged in memory order. */
    LOAD,
    /** The low size (1 to 8) bytes of register word k after the instruction. Logged little-endian. */
    CAPTURE,
    /** The size (1 to 8) bytes at address a after the instruction, under byte mask b. Logged in memory order. */
    CAPTURE_MEMORY,
    /** Writes a to register word k. Never the program counter: control flow is logged, not derived. */
    SET,
    /** Writes the low size (1 to 8) bytes of b at address a, under byte mask c. */
    STORE,
    /** Changes nothing: names a as an input of the instruction's captured results. */
    USES,
    /** Writes c bytes of bulk data at address a, which were read at address b. */
    COPY,
    /** Writes c bytes at address a by repeating the low size bytes of b. Logs nothing. */
    FILL,
    /** Reads c bytes of bulk data at address a. */
    LOAD_BULK,
    /** Writes c bytes of bulk data at address a. */
    STORE_BULK,
    ADD,
    SUBTRACT,
    MULTIPLY,
    AND,
    OR,
    XOR,
    /** Like the other shifts, takes its count b modulo 64. */
    SHIFT_LEFT,
    SHIFT_RIGHT,
    SHIFT_RIGHT_SIGNED,
    /** Rotates the low size bytes of a left by b, modulo their width. */
    ROTATE_LEFT,
    /** Bytes k to k + size - 1 of a, counted from the least significant, zero-extended. */
    EXTRACT,
    /** Value a with its bytes k to k + size - 1 replaced by the low bytes of b. */
    INSERT,
    /** The low size bytes of a, sign-extended. */
    SIGN_EXTEND,
    /** The low size bytes of a in the opposite order. */
    REVERSE_BYTES,
    /** 1 if a equals b, else 0. */
    EQUAL,
    LESS_SIGNED,
    LESS_UNSIGNED,
    /** Value b if a is not zero, else c. */
    SELECT,
    MULTIPLY_HIGH_SIGNED,
    MULTIPLY_HIGH_UNSIGNED,
    COUNT_ONES,
    LEADING_ZEROS,
    TRAILING_ZEROS,
    /** A byte mask from an element mask: each of the low 8 / size bits of a, repeated size times. */
    SPREAD,
    /** The {@link Status} of a + b + c in size bytes, where the carry c is 0, 1 or absent. */
    ADD_STATUS,
    /** The {@link Status} of a - b - c in size bytes, where the borrow c is 0, 1 or absent. */
    SUBTRACT_STATUS,
    /** The parity, zero and sign {@link Status} of the low size bytes of a. */
    RESULT_STATUS;

    /** Whether the step takes {@code size} bytes of the log. */
    public boolean isLogged() {
        return this == LOAD || this == CAPTURE || this == CAPTURE_MEMORY;
    }

    /** Whether the step has bulk data in the log. */
    public boolean hasBulkData() {
        return this == COPY || this == LOAD_BULK || this == STORE_BULK;
    }
}
