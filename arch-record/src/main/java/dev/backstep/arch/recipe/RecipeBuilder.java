package dev.backstep.arch.recipe;

import static dev.backstep.arch.recipe.Step.NONE;

import java.util.Arrays;

/**
 * Builds one recipe from effects given in any order. Every read sees the registers as they were before the instruction,
 * and the last write to a word wins. Constants are folded, equal formulas are shared, unused ones are dropped, and the
 * steps are put in the order that {@link Recipe} demands; loads, captures and stores each keep the order they were
 * given in. Methods take and return values, which are step indexes.
 */
public final class RecipeBuilder {
    private Step[] steps = new Step[32];
    /** For each value, the bits that may be set in it. */
    private long[] possible = new long[32];

    private int count;

    public int constant(long value) {
        return shared(Op.CONSTANT, 0, NONE, NONE, NONE, value, value);
    }

    /** The instruction's address plus a distance. */
    public int pc(long distance) {
        return shared(Op.PC, 0, NONE, NONE, NONE, distance, -1);
    }

    public int read(int word) {
        return read(word, 8);
    }

    /** Reads a word of which only the low {@code size} bytes are ever set. */
    public int read(int word, int size) {
        return shared(Op.READ, 0, NONE, NONE, NONE, word, Formulas.ones(size));
    }

    public int load(int size, int address) {
        return load(size, address, NONE);
    }

    public int load(int size, int address, int mask) {
        return append(Op.LOAD, size, address, mask, NONE, 0, Formulas.ones(size));
    }

    /** The low bytes of a word after the instruction, logged once however often it is asked for. */
    public int capture(int word, int size) {
        return shared(Op.CAPTURE, size, NONE, NONE, NONE, word, Formulas.ones(size));
    }

    /** Captures a word, zero-extended, as its new value. */
    public void setCaptured(int word, int size) {
        set(word, capture(word, size));
    }

    public int captureMemory(int size, int address, int mask) {
        return append(Op.CAPTURE_MEMORY, size, address, mask, NONE, 0, Formulas.ones(size));
    }

    public void set(int word, int value) {
        for (int i = 0; i < count; i++) {
            if (steps[i].op() == Op.SET && steps[i].k() == word) {
                steps[i] = new Step(Op.CONSTANT, 0, NONE, NONE, NONE, 0);
            }
        }
        if (steps[value].op() != Op.READ || steps[value].k() != word) {
            append(Op.SET, 0, value, NONE, NONE, word, 0);
        }
    }

    public void store(int size, int address, int value) {
        store(size, address, value, NONE);
    }

    public void store(int size, int address, int value, int mask) {
        append(Op.STORE, size, address, low(value, size), mask, 0, 0);
    }

    public void uses(int value) {
        if (!isConstant(value)) {
            shared(Op.USES, 0, value, NONE, NONE, 0, 0);
        }
    }

    public void copy(int to, int from, int length) {
        append(Op.COPY, 0, to, from, length, 0, 0);
    }

    public void fill(int size, int address, int value, int length) {
        append(Op.FILL, size, address, low(value, size), length, 0, 0);
    }

    public void loadBulk(int address, int length) {
        append(Op.LOAD_BULK, 0, address, NONE, length, 0, 0);
    }

    public void storeBulk(int address, int length) {
        append(Op.STORE_BULK, 0, address, NONE, length, 0, 0);
    }

    public int add(int a, int b) {
        return binary(Op.ADD, a, b);
    }

    public int plus(int a, long k) {
        return k == 0 ? a : add(a, constant(k));
    }

    public int subtract(int a, int b) {
        return isConstant(b) ? plus(a, -valueOf(b)) : binary(Op.SUBTRACT, a, b);
    }

    public int and(int a, int b) {
        return binary(Op.AND, a, b);
    }

    public int mask(int a, long bits) {
        return and(a, constant(bits));
    }

    public int or(int a, int b) {
        return binary(Op.OR, a, b);
    }

    public int xor(int a, int b) {
        return binary(Op.XOR, a, b);
    }

    public int not(int a) {
        return xor(a, constant(-1));
    }

    public int shiftLeft(int a, int bits) {
        return bits == 0 ? a : binary(Op.SHIFT_LEFT, a, constant(bits));
    }

    public int shiftRight(int a, int bits) {
        return bits == 0 ? a : binary(Op.SHIFT_RIGHT, a, constant(bits));
    }

    /** Bit {@code from} of a, moved to bit {@code to}, alone. */
    public int bit(int a, int from, int to) {
        return mask(from > to ? shiftRight(a, from - to) : shiftLeft(a, to - from), 1L << to);
    }

    public int isZero(int a) {
        return binary(Op.EQUAL, a, constant(0));
    }

    public int select(int condition, int ifSet, int ifZero) {
        if (ifSet == ifZero || isConstant(condition)) {
            return ifSet == ifZero || valueOf(condition) != 0 ? ifSet : ifZero;
        }
        return shared(Op.SELECT, 0, condition, ifSet, ifZero, 0, possible[ifSet] | possible[ifZero]);
    }

    /** The low bytes of a, zero-extended. */
    public int truncate(int a, int size) {
        return extract(a, 0, size);
    }

    public int extract(int a, int offset, int size) {
        if (offset == 0 && (possible[a] & ~Formulas.ones(size)) == 0) {
            return a;
        }
        long bits = possible[a] >>> (8 * offset) & Formulas.ones(size);
        return formula(Op.EXTRACT, size, low(a, offset + size), NONE, NONE, offset, bits);
    }

    public int insert(int into, int offset, int size, int value) {
        long kept = possible[into] & ~(Formulas.ones(size) << (8 * offset));
        if (size == 8 || (offset == 0 && kept == 0)) {
            return truncate(value, size);
        }
        long bits = kept | Formulas.ones(size) << (8 * offset);
        return formula(Op.INSERT, size, into, low(value, size), NONE, offset, bits);
    }

    public int signExtend(int a, int size) {
        return size == 8 ? a : formula(Op.SIGN_EXTEND, size, low(a, size), NONE, NONE, 0, -1);
    }

    public int rotateLeft(int a, int count, int size) {
        return formula(Op.ROTATE_LEFT, size, low(a, size), count, NONE, 0, Formulas.ones(size));
    }

    public int reverseBytes(int a, int size) {
        return formula(Op.REVERSE_BYTES, size, low(a, size), NONE, NONE, 0, Formulas.ones(size));
    }

    /** The low bytes of a, over and over. */
    public int repeat(int a, int size) {
        return binary(Op.MULTIPLY, truncate(a, size), constant(Long.divideUnsigned(-1, Formulas.ones(size))));
    }

    public int spread(int elementMask, int elementSize) {
        return elementSize == 1 ? elementMask : formula(Op.SPREAD, elementSize, elementMask, NONE, NONE, 0, 0xff);
    }

    /** One of the status operations; {@code b} and {@code carry} may be {@link Step#NONE} where it allows. */
    public int status(Op op, int size, int a, int b, int carry) {
        return formula(op, size, low(a, size), b == NONE ? NONE : low(b, size), carry, 0, Status.ALL);
    }

    /** One of the operations that count bits. */
    public int count(Op op, int a) {
        return formula(op, 0, a, NONE, NONE, 0, 0x7f);
    }

    /** An operation on two operands that takes no size. */
    public int binary(Op op, int a, int b) {
        boolean commutes = op == Op.ADD || op == Op.AND || op == Op.OR || op == Op.XOR || op == Op.MULTIPLY;
        if (commutes && isConstant(a) && !isConstant(b)) {
            return binary(op, b, a);
        }
        if (a == b && (op == Op.AND || op == Op.OR)) {
            return a;
        }
        if (a == b && (op == Op.XOR || op == Op.SUBTRACT)) {
            return constant(0);
        }
        long bits = -1;
        if (isConstant(b)) {
            long k = valueOf(b);
            boolean shift = op == Op.SHIFT_LEFT || op == Op.SHIFT_RIGHT || op == Op.SHIFT_RIGHT_SIGNED;
            if (op == Op.AND ? (possible[a] & ~k) == 0 : op == Op.MULTIPLY ? k == 1 : k == 0 && (commutes || shift)) {
                return a;
            }
            Step left = steps[a];
            if (op == Op.ADD && left.op() == Op.PC) {
                return pc(left.k() + k);
            }
            if (commutes && left.op() == op && isConstant(left.b())) {
                return binary(op, left.a(), constant(Formulas.apply(op, 0, 0, valueOf(left.b()), k, 0)));
            }
            bits = op == Op.SHIFT_LEFT ? possible[a] << k : op == Op.SHIFT_RIGHT ? possible[a] >>> k : -1;
        }
        if (op == Op.AND) {
            bits = possible[a] & possible[b];
        } else if (op == Op.OR || op == Op.XOR) {
            bits = possible[a] | possible[b];
        } else if (op == Op.EQUAL || op == Op.LESS_SIGNED || op == Op.LESS_UNSIGNED) {
            bits = 1;
        }
        return formula(op, 0, a, b, NONE, 0, bits);
    }

    public boolean isConstant(int value) {
        return steps[value].op() == Op.CONSTANT;
    }

    /** The number that a constant stands for. */
    public long valueOf(int constant) {
        return steps[constant].k();
    }

    public Recipe build(byte[] code, Flow flow) {
        Ordering ordering = new Ordering(steps, count);
        for (int i = 0; i < count; i++) {
            if (steps[i].op() == Op.LOAD) {
                ordering.place(i);
            }
        }
        for (int i = 0; i < count; i++) {
            if (followsExecution(steps[i].op()) || steps[i].op() == Op.USES) {
                ordering.place(i);
            }
        }
        for (int i = 0; i < count; i++) {
            if (steps[i].op() == Op.SET) {
                ordering.place(steps[i].a());
            }
        }
        for (int i = 0; i < count; i++) {
            if (steps[i].op() == Op.SET) {
                ordering.place(i);
            }
        }
        return new Recipe(code, flow, Arrays.asList(Arrays.copyOf(ordering.placed, ordering.size)));
    }

    /** Whether a recorder evaluates the step once the instruction has run, so that no load may follow it. */
    static boolean followsExecution(Op op) {
        return op == Op.CAPTURE || op == Op.CAPTURE_MEMORY || op == Op.STORE || op == Op.FILL || op.hasBulkData();
    }

    /** A value with the same low bytes as the given one, and no step that only changes the others. */
    private int low(int value, int size) {
        Step step = steps[value];
        boolean keepsLow = (step.op() == Op.EXTRACT && step.k() == 0) || step.op() == Op.SIGN_EXTEND;
        return keepsLow && step.size() >= size ? low(step.a(), size) : value;
    }

    private int formula(Op op, int size, int a, int b, int c, long k, long bits) {
        if (bits == 0) {
            return constant(0);
        }
        if (isConstant(a) && (b == NONE || isConstant(b)) && (c == NONE || isConstant(c))) {
            return constant(
                    Formulas.apply(op, size, k, valueOf(a), b == NONE ? 0 : valueOf(b), c == NONE ? 0 : valueOf(c)));
        }
        return shared(op, size, a, b, c, k, bits);
    }

    private int shared(Op op, int size, int a, int b, int c, long k, long bits) {
        for (int i = count - 1; i > a; i--) {
            Step step = steps[i];
            if (step.op() == op
                    && step.k() == k
                    && step.a() == a
                    && step.b() == b
                    && step.c() == c
                    && step.size() == size) {
                return i;
            }
        }
        return append(op, size, a, b, c, k, bits);
    }

    private int append(Op op, int size, int a, int b, int c, long k, long bits) {
        if (count == steps.length) {
            steps = Arrays.copyOf(steps, 2 * count);
            possible = Arrays.copyOf(possible, 2 * count);
        }
        steps[count] = new Step(op, size, a, b, c, k);
        possible[count] = bits;
        return count++;
    }

    /** Lays steps out, each after its operands. */
    private static final class Ordering {
        private final Step[] given;
        private final int[] placeAfter;
        private final Step[] placed;
        private int size;
        private boolean ran;

        Ordering(Step[] given, int count) {
            this.given = given;
            this.placeAfter = new int[count];
            this.placed = new Step[count];
        }

        int place(int index) {
            if (index == NONE) {
                return NONE;
            }
            if (placeAfter[index] == 0) {
                Step step = given[index];
                Step moved =
                        new Step(step.op(), step.size(), place(step.a()), place(step.b()), place(step.c()), step.k());
                if (ran && step.op() == Op.LOAD) {
                    throw new IllegalStateException("a load depends on a captured value");
                }
                ran |= followsExecution(step.op());
                placed[size++] = moved;
                placeAfter[index] = size;
            }
            return placeAfter[index] - 1;
        }
    }
}
