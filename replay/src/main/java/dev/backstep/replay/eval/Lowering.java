package dev.backstep.replay.eval;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/**
 * Rewrites a recipe into the steps that are run. Every value that meets memory is then little-endian, whatever the
 * guest. A step that is logged has its offset in the log as the low half of k; an access has the number of its
 * instruction, counted from the routine's first, as the high half.
 */
final class Lowering {
    private Lowering() {}

    static boolean isAccess(Op op) {
        return op == Op.LOAD || op == Op.STORE || op == Op.FILL || op.hasBulkData();
    }

    static List<Step> lower(Recipe recipe, ByteOrder order) {
        boolean swaps = order == ByteOrder.BIG_ENDIAN;
        List<Step> steps = new ArrayList<>();
        int[] moved = new int[recipe.steps().size()];
        int offset = 0;
        for (int i = 0; i < moved.length; i++) {
            Step step = recipe.steps().get(i);
            Op op = step.op();
            if (op == Op.USES) {
                continue;
            }
            int a = op == Op.CAPTURE_MEMORY ? NONE : operand(moved, step.a());
            int b = operand(moved, step.b());
            if (swaps && (op == Op.STORE || op == Op.FILL)) {
                b = reverse(steps, b, step.size());
            }
            steps.add(new Step(op, step.size(), a, b, operand(moved, step.c()), op.isLogged() ? offset : step.k()));
            moved[i] = steps.size() - 1;
            if (swaps && (op == Op.LOAD || op == Op.CAPTURE_MEMORY)) {
                moved[i] = reverse(steps, moved[i], step.size());
            }
            offset += op.isLogged() ? step.size() : 0;
        }
        return steps;
    }

    static int operand(int[] moved, int index) {
        return index == NONE ? NONE : moved[index];
    }

    private static int reverse(List<Step> steps, int value, int size) {
        steps.add(new Step(Op.REVERSE_BYTES, size, value, NONE, NONE, 0));
        return steps.size() - 1;
    }
}
