package dev.backstep.replay.query;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Chunk;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Masks;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntPredicate;

/** One instruction with the value of each step of its recipe, from which any result's bytes can be traced to inputs. */
final class Dataflow {
    /**
     * Where some bytes came from.
     *
     * @param inputs none for a constant
     * @param moved whether they were only carried over, and not computed
     * @param opaque whether they came of an operation that has no formula
     */
    record Sources(List<Spot> inputs, boolean moved, boolean opaque) {}

    final int thread;
    final long position;
    final long pc;
    final Recipe recipe;
    final List<Step> steps;
    final long[] values;

    private final int space;
    private final boolean bigEndian;

    private Dataflow(Replay replay, int thread, long position, long pc, Recipe recipe) {
        this.thread = thread;
        this.position = position;
        this.pc = pc;
        this.recipe = recipe;
        steps = recipe.steps();
        values = new long[steps.size()];
        space = replay.space(thread, position);
        bigEndian = replay.history().architecture().byteOrder().equals(ByteOrder.BIG_ENDIAN);
    }

    /** The instruction that ran after a position. */
    static Dataflow of(Replay replay, long position) {
        Chunk chunk = replay.chunkAfter(position);
        Deque<Long> accessed = new ArrayDeque<>();
        Evaluator evaluator = new Evaluator(replay.program(), batch -> {
            for (int i = 0; i < batch.count(); i++) {
                if (!batch.isBulk(i) && !batch.isWrite(i)) {
                    accessed.add(batch.value(i));
                }
            }
        });
        evaluator.restore(chunk, replay.mark(chunk, position));
        long[] before = evaluator.registers().clone();
        Recipe recipe = replay.history().code().recipe(evaluator.nextRecipe());
        Dataflow flow = new Dataflow(replay, chunk.thread(), position, evaluator.pc(), recipe);
        evaluator.step();
        flow.evaluate(before, evaluator.registers(), (address, size) -> accessed.remove());
        return flow;
    }

    /** An instruction that a thread is about to run. What it cannot load, and all that it captures, counts as zero. */
    static Dataflow ofUnrun(Replay replay, int thread, long position, Recipe recipe) {
        long[] before = replay.registers(thread, position);
        Dataflow flow = new Dataflow(replay, thread, position, replay.history().pc(thread, position), recipe);
        flow.evaluate(before, new long[before.length], (address, size) -> {
            try {
                return littleEndian(replay.memory().read(flow.space, address, size, position));
            } catch (UnmappedException e) {
                return 0;
            }
        });
        return flow;
    }

    static long littleEndian(Bytes bytes) {
        long value = 0;
        for (int i = 0; i < Math.min(Long.BYTES, bytes.data().length); i++) {
            value |= (bytes.data()[i] & 0xffL) << (8 * i);
        }
        return value;
    }

    private interface Loads {
        long next(long address, int size);
    }

    private void evaluate(long[] before, long[] after, Loads loads) {
        for (int i = 0; i < values.length; i++) {
            Step step = steps.get(i);
            values[i] = switch (step.op()) {
                case PC -> pc + step.k();
                case READ -> before[(int) step.k()];
                case LOAD -> ordered(loads.next(value(step.a()), step.size()), step.size());
                case CAPTURE -> after[(int) step.k()] & Formulas.ones(step.size());
                case CAPTURE_MEMORY, SET, STORE, USES, COPY, FILL, LOAD_BULK, STORE_BULK -> 0;
                default ->
                    Formulas.apply(step.op(), step.size(), step.k(), value(step.a()), value(step.b()), value(step.c()));
            };
        }
    }

    long value(int index) {
        return index == NONE ? 0 : values[index];
    }

    /** Between a value and its bytes in memory order. */
    private long ordered(long value, int size) {
        return bigEndian ? Long.reverseBytes(value) >>> (64 - 8 * size) : value;
    }

    private int orderedMask(int mask, int size) {
        return bigEndian ? reversed(mask, size) : mask;
    }

    private static int reversed(int mask, int size) {
        return Integer.reverse(mask) >>> (Integer.SIZE - size);
    }

    /** The last step that passes a test, or {@link Step#NONE}. */
    int find(IntPredicate test) {
        int index = steps.size() - 1;
        while (index >= 0 && !test.test(index)) {
            index--;
        }
        return index;
    }

    boolean has(Op op, int word) {
        return find(i -> steps.get(i).op() == op && steps.get(i).k() == word) != NONE;
    }

    /** Where the bytes that it gave a register came from. */
    Sources ofRegister(Spot result) {
        int set = find(i -> steps.get(i).op() == Op.SET && steps.get(i).k() == result.word());
        return trace(steps.get(set).a(), result.mask(), result.value());
    }

    /** Where the bytes that it wrote to memory came from. They must all belong to one of its writes. */
    Sources ofMemory(Spot result) {
        int write = find(i -> writes(steps.get(i), result.address()));
        if (write == NONE) {
            return new Sources(List.of(), false, true);
        }
        Step step = steps.get(write);
        long offset = result.address() - value(step.a());
        if (step.op() == Op.COPY) {
            Spot source =
                    Spot.inMemory(thread, position, space, value(step.b()) + offset, result.mask(), result.value());
            return new Sources(List.of(source), true, false);
        }
        if (step.op() == Op.STORE_BULK) {
            return ofCaptured(result.mask(), result.value());
        }
        int size = step.size();
        int skip = (int) (offset % size);
        int mask = orderedMask(result.mask() << skip & Masks.first(size), size);
        return trace(step.b(), mask, ordered(result.value() << (8 * skip), size));
    }

    private boolean writes(Step step, long address) {
        boolean bulk = step.op() == Op.COPY || step.op() == Op.FILL || step.op() == Op.STORE_BULK;
        long length = bulk ? value(step.c()) : step.op() == Op.STORE ? step.size() : 0;
        return Long.compareUnsigned(address - value(step.a()), length) < 0;
    }

    /** Where some bytes of a step's value came from, given what they hold. */
    Sources trace(int index, int mask, long value) {
        int[] wanted = new int[steps.size()];
        wanted[index] = mask;
        return propagate(wanted, mask, value);
    }

    private Sources propagate(int[] wanted, int resultMask, long result) {
        Map<Integer, Spot> inputs = new TreeMap<>();
        boolean moved = true;
        for (int i = wanted.length - 1; i >= 0; i--) {
            Op op = steps.get(i).op();
            if (wanted[i] == 0) {
                continue;
            }
            if (op == Op.CAPTURE || op == Op.CAPTURE_MEMORY) {
                return resultMask == 0 ? new Sources(List.of(), false, true) : ofCaptured(resultMask, result);
            }
            if (op == Op.READ || op == Op.LOAD) {
                Spot input = input(i, wanted[i]);
                if (input.mask() != 0) {
                    inputs.put(i, input);
                }
            } else {
                moved &= passOn(steps.get(i), wanted[i], wanted);
            }
        }
        return new Sources(List.copyOf(inputs.values()), moved, false);
    }

    private Spot input(int index, int mask) {
        Step step = steps.get(index);
        if (step.op() == Op.READ) {
            return Spot.inRegister(thread, position, (int) step.k(), mask, values[index]);
        }
        int loaded = Masks.first(step.size()) & (step.b() == NONE ? Masks.ALL : (int) value(step.b()));
        int bytes = orderedMask(mask & Masks.first(step.size()), step.size()) & loaded;
        return Spot.inMemory(thread, position, space, value(step.a()), bytes, ordered(values[index], step.size()));
    }

    /** Marks the bytes of its operands that some bytes of a formula depend on, and says whether it only moves them. */
    private boolean passOn(Step step, int mask, int[] wanted) {
        int low = Masks.first(step.size());
        int a = step.a();
        int b = step.b();
        boolean byWholeBytes = isConstant(b) && value(b) % 8 == 0;
        switch (step.op()) {
            case CONSTANT, PC -> {}
            case EXTRACT -> want(wanted, a, (mask & low) << step.k());
            case INSERT -> {
                want(wanted, a, mask & ~(low << step.k()));
                want(wanted, b, mask >>> step.k() & low);
            }
            case SIGN_EXTEND -> want(wanted, a, (mask & low) != 0 ? mask & low : 1 << (step.size() - 1));
            case REVERSE_BYTES -> want(wanted, a, reversed(mask & low, step.size()));
            case SELECT -> want(wanted, value(a) != 0 ? b : step.c(), mask);
            case AND -> {
                want(wanted, a, mask & (isConstant(b) ? Masks.differing(value(b), 0) : Masks.ALL));
                want(wanted, b, mask & (isConstant(a) ? Masks.differing(value(a), 0) : Masks.ALL));
                return isConstant(b) && (Masks.differing(value(b), 0) & Masks.differing(value(b), -1) & mask) == 0;
            }
            case OR, XOR -> {
                boolean cancels = step.op() == Op.XOR && a == b;
                want(wanted, a, cancels ? 0 : mask);
                want(wanted, b, cancels ? 0 : mask);
                return (value(a) & Masks.bits(mask)) == 0 || (value(b) & Masks.bits(mask)) == 0;
            }
            case SHIFT_LEFT, SHIFT_RIGHT -> {
                int by = (int) (value(b) & 63) / 8;
                int bytes = step.op() == Op.SHIFT_LEFT ? mask >>> by : mask << by;
                want(
                        wanted,
                        a,
                        byWholeBytes ? bytes : step.op() == Op.SHIFT_LEFT ? bytes | bytes >>> 1 : bytes | bytes << 1);
                want(wanted, b, 1);
                return byWholeBytes;
            }
            default -> {
                boolean carriesUp = step.op() == Op.ADD || step.op() == Op.SUBTRACT || step.op() == Op.MULTIPLY;
                int bytes = carriesUp ? 2 * Integer.highestOneBit(mask) - 1 : Masks.ALL;
                for (int operand : step.op() == Op.SUBTRACT && a == b ? new int[0] : new int[] {a, b, step.c()}) {
                    want(wanted, operand, bytes);
                }
                return false;
            }
        }
        return true;
    }

    private static void want(int[] wanted, int operand, int mask) {
        if (operand != NONE) {
            wanted[operand] |= mask & Masks.ALL;
        }
    }

    private boolean isConstant(int index) {
        return index != NONE && steps.get(index).op() == Op.CONSTANT;
    }

    /** Every input of its captured results. */
    List<Spot> operands() {
        int[] wanted = new int[steps.size()];
        for (int i = 0; i < wanted.length; i++) {
            Step step = steps.get(i);
            want(wanted, step.op() == Op.USES ? step.a() : step.op() == Op.LOAD ? i : NONE, Masks.ALL);
        }
        return propagate(wanted, 0, 0).inputs();
    }

    /**
     * A captured result has no formula, but shuffles and the like only rearrange bytes: if the result's are found in
     * just one input, and are not all alike as a mask's or a cleared register's are, they came from there.
     */
    private Sources ofCaptured(int mask, long value) {
        List<Spot> operands = operands();
        int skip = Integer.numberOfTrailingZeros(mask);
        int bytes = mask >>> skip;
        long sought = (value & Masks.bits(mask)) >>> (8 * skip);
        List<Spot> matches = new ArrayList<>();
        for (Spot operand : operands) {
            for (int at = 0; bytes << at <= Masks.ALL; at++) {
                int there = bytes << at;
                if ((there & ~operand.mask()) == 0 && (operand.value() & Masks.bits(there)) == sought << (8 * at)) {
                    matches.add(
                            operand.isRegister()
                                    ? Spot.inRegister(thread, position, operand.word(), there, operand.value())
                                    : Spot.inMemory(
                                            thread, position, space, operand.address(), there, operand.value()));
                }
            }
        }
        boolean telling = Integer.bitCount(mask) >= Integer.BYTES && sought != 0 && sought != Masks.bits(bytes);
        return matches.size() == 1 && (telling || operands.size() == 1)
                ? new Sources(matches, true, false)
                : new Sources(operands, false, true);
    }
}
