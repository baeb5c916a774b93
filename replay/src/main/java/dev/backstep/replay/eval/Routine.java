package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Step;
import java.util.ArrayList;
import java.util.List;

/**
 * Lowered steps (see {@link Lowering}), packed for the interpreter. A step is two words: its operation, size and
 * operands, then k. Operands count from 1, and slot 0 stands for an absent one and holds zero.
 */
final class Routine {
    static final int MAX_STEPS = 0xfffe;
    static final Op[] OPS = Op.values();

    final long[] code;
    /** The most accesses that one run makes. */
    final int accesses;

    Routine(List<Step> steps) {
        code = new long[2 * steps.size()];
        int most = 0;
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            code[2 * i] = step.op().ordinal()
                    | (long) step.size() << 8
                    | (step.a() + 1L) << 16
                    | (step.b() + 1L) << 32
                    | (step.c() + 1L) << 48;
            code[2 * i + 1] = step.k();
            most += step.op() == Op.COPY ? 3 : Lowering.isAccess(step.op()) ? 1 : 0;
        }
        accesses = most;
    }

    List<Step> steps() {
        List<Step> steps = new ArrayList<>();
        for (int i = 0; i < code.length; i += 2) {
            long step = code[i];
            steps.add(new Step(
                    OPS[(int) step & 0xff],
                    (int) step >>> 8 & 0xff,
                    ((int) step >>> 16) - 1,
                    ((int) (step >>> 32) & 0xffff) - 1,
                    (int) (step >>> 48) - 1,
                    code[i + 1]));
        }
        return steps;
    }
}
