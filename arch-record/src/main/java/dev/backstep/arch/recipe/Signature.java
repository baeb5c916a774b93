package dev.backstep.arch.recipe;

/** Which fields of a {@link Step} an operation uses. */
final class Signature {
    static final int SIZE = 1;
    static final int A = 2;
    static final int B = 4;
    static final int C = 8;
    static final int K = 16;
    /** The last of its operands may be absent. */
    static final int OPTIONAL = 32;
    /** Its k is a register word. */
    static final int WORD = 64;
    /** It has no value. */
    static final int EFFECT = 128;

    private static final int[] BY_OP = table();

    private Signature() {}

    static int of(Op op) {
        return BY_OP[op.ordinal()];
    }

    private static int[] table() {
        int[] table = new int[Op.values().length];
        for (Op op : Op.values()) {
            table[op.ordinal()] = switch (op) {
                case CONSTANT, PC -> K;
                case READ -> K | WORD;
                case LOAD, CAPTURE_MEMORY -> SIZE | A | B | OPTIONAL;
                case CAPTURE -> SIZE | K | WORD;
                case SET -> A | K | WORD | EFFECT;
                case STORE -> SIZE | A | B | C | OPTIONAL | EFFECT;
                case USES -> A | EFFECT;
                case COPY -> A | B | C | EFFECT;
                case FILL -> SIZE | A | B | C | EFFECT;
                case LOAD_BULK, STORE_BULK -> A | C | EFFECT;
                case ROTATE_LEFT -> SIZE | A | B;
                case EXTRACT -> SIZE | A | K;
                case INSERT -> SIZE | A | B | K;
                case SIGN_EXTEND, REVERSE_BYTES, SPREAD, RESULT_STATUS -> SIZE | A;
                case SELECT -> A | B | C;
                case COUNT_ONES, LEADING_ZEROS, TRAILING_ZEROS -> A;
                case ADD_STATUS, SUBTRACT_STATUS -> SIZE | A | B | C | OPTIONAL;
                default -> A | B;
            };
        }
        return table;
    }
}
