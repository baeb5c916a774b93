package dev.backstep.replay.eval;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Status;
import dev.backstep.arch.recipe.Step;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Joins a block's instructions into one list of lowered steps that reads each register at most once and sets it at
 * most once, at the end. Flags are merged bit by bit into one word, so plain liveness would keep every status
 * computation; instead the pass works out which bits of each value can be set and which are wanted, and drops a value
 * that has none of both.
 */
final class Fusion {
    private final List<Step> steps = new ArrayList<>();
    /** For each step, the bits of its value that can be set. */
    private final List<Long> possible = new ArrayList<>();

    private final Map<Step, Integer> formulas = new HashMap<>();
    private final Map<Long, Integer> registers = new TreeMap<>();
    private int instructions;

    /** Appends an instruction, whose logged values lie {@code offset} bytes after the block's first. */
    void add(List<Step> lowered, long pc, int offset) {
        int[] moved = new int[lowered.size()];
        for (int i = 0; i < moved.length; i++) {
            Step step = lowered.get(i);
            Op op = step.op();
            long k = step.k() + (op.isLogged() ? offset : 0) + (Lowering.isAccess(op) ? (long) instructions << 32 : 0);
            if (op == Op.SET) {
                registers.put(k, moved[step.a()]);
            } else if (op == Op.READ && registers.containsKey(k)) {
                moved[i] = registers.get(k);
            } else {
                moved[i] = op == Op.PC ? constant(pc + k) : emit(relocate(step, moved, k));
            }
        }
        instructions++;
    }

    List<Step> finish() {
        registers.forEach((word, value) -> emit(new Step(Op.SET, 0, value, NONE, NONE, word)));
        return withoutUnwantedBits().withoutDeadSteps();
    }

    private Fusion withoutUnwantedBits() {
        long[] wanted = new long[steps.size()];
        for (int i = wanted.length - 1; i >= 0; i--) {
            Step step = steps.get(i);
            wanted[i] = hasEffect(step) ? -1 : wanted[i];
            if ((wanted[i] & possible.get(i)) != 0) {
                boolean bitwise = step.op() == Op.AND || step.op() == Op.OR || step.op() == Op.XOR;
                boolean chooses = step.op() == Op.SELECT;
                long bits = bitwise || chooses ? wanted[i] : -1;
                want(wanted, step.a(), chooses ? -1 : isMask(step) ? bits & value(step.b()) : bits);
                want(wanted, step.b(), isMask(step) ? -1 : bits);
                want(wanted, step.c(), bits);
            }
        }
        Fusion next = new Fusion();
        int[] moved = new int[wanted.length];
        for (int i = 0; i < moved.length; i++) {
            Step step = steps.get(i);
            moved[i] =
                    (wanted[i] & possible.get(i)) == 0 ? next.constant(0) : next.emit(relocate(step, moved, step.k()));
        }
        return next;
    }

    private List<Step> withoutDeadSteps() {
        long[] live = new long[steps.size()];
        for (int i = live.length - 1; i >= 0; i--) {
            Step step = steps.get(i);
            if (live[i] != 0 || hasEffect(step)) {
                live[i] = 1;
                want(live, step.a(), 1);
                want(live, step.b(), 1);
                want(live, step.c(), 1);
            }
        }
        List<Step> kept = new ArrayList<>();
        int[] moved = new int[live.length];
        for (int i = 0; i < live.length; i++) {
            if (live[i] != 0) {
                moved[i] = kept.size();
                kept.add(relocate(steps.get(i), moved, steps.get(i).k()));
            }
        }
        return kept;
    }

    private static void want(long[] wanted, int operand, long bits) {
        if (operand != NONE) {
            wanted[operand] |= bits;
        }
    }

    private static Step relocate(Step step, int[] moved, long k) {
        return new Step(
                step.op(),
                step.size(),
                Lowering.operand(moved, step.a()),
                Lowering.operand(moved, step.b()),
                Lowering.operand(moved, step.c()),
                k);
    }

    private static boolean hasEffect(Step step) {
        return step.op() == Op.SET || Lowering.isAccess(step.op());
    }

    private int emit(Step step) {
        if (hasEffect(step) || step.op().isLogged()) {
            return append(step);
        }
        int simpler = simplify(step);
        if (simpler != NONE) {
            return simpler;
        }
        Integer known = formulas.get(step);
        if (known == null) {
            known = append(step);
            formulas.put(step, known);
        }
        return known;
    }

    private int append(Step step) {
        possible.add(possibleBits(step));
        steps.add(step);
        return steps.size() - 1;
    }

    /** A step with the same value that costs less, or {@link Step#NONE}. */
    private int simplify(Step step) {
        Op op = step.op();
        int a = step.a();
        int b = step.b();
        if (op == Op.CONSTANT || op == Op.READ) {
            return NONE;
        }
        if (isConstant(a) && isConstant(b) && isConstant(step.c())) {
            return constant(Formulas.apply(op, step.size(), step.k(), value(a), value(b), value(step.c())));
        }
        boolean commutes = op == Op.ADD || op == Op.AND || op == Op.OR || op == Op.XOR;
        if (commutes && isConstant(a)) {
            return binary(op, b, a);
        }
        if (commutes && isConstant(b)) {
            Step inner = steps.get(a);
            if (op == Op.AND ? (possible.get(a) & ~value(b)) == 0 : value(b) == 0) {
                return a;
            }
            if (inner.op() == op && isConstant(inner.b())) {
                return binary(op, inner.a(), constant(Formulas.apply(op, 0, 0, value(inner.b()), value(b), 0)));
            }
        }
        boolean narrow = op == Op.EXTRACT && step.k() == 0 && (possible.get(a) & ~Formulas.ones(step.size())) == 0;
        return narrow ? a : NONE;
    }

    private long possibleBits(Step step) {
        return switch (step.op()) {
            case CONSTANT -> step.k();
            case AND -> possible.get(step.a()) & possible.get(step.b());
            case OR, XOR -> possible.get(step.a()) | possible.get(step.b());
            case SELECT -> possible.get(step.b()) | possible.get(step.c());
            case SHIFT_LEFT -> isConstant(step.b()) ? possible.get(step.a()) << value(step.b()) : -1;
            case SHIFT_RIGHT -> isConstant(step.b()) ? possible.get(step.a()) >>> value(step.b()) : -1;
            case LOAD, CAPTURE, CAPTURE_MEMORY, EXTRACT, ROTATE_LEFT, REVERSE_BYTES -> Formulas.ones(step.size());
            case EQUAL, LESS_SIGNED, LESS_UNSIGNED -> 1;
            case ADD_STATUS, SUBTRACT_STATUS -> Status.ALL;
            case RESULT_STATUS -> Status.PARITY | Status.ZERO | Status.SIGN;
            default -> -1;
        };
    }

    private boolean isMask(Step step) {
        return step.op() == Op.AND && isConstant(step.b());
    }

    private int binary(Op op, int a, int b) {
        return emit(new Step(op, 0, a, b, NONE, 0));
    }

    private int constant(long value) {
        return emit(new Step(Op.CONSTANT, 0, NONE, NONE, NONE, value));
    }

    /** An absent operand counts as the constant 0. */
    private boolean isConstant(int index) {
        return index == NONE || steps.get(index).op() == Op.CONSTANT;
    }

    private long value(int constant) {
        return constant == NONE ? 0 : steps.get(constant).k();
    }
}
