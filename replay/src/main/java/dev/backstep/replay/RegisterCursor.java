package dev.backstep.replay;

import dev.backstep.journal.Chunk;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Evaluator.Mark;
import dev.backstep.replay.eval.Program;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The registers at any position inside a chunk. Evaluation only goes forwards, so going back starts again from a mark.
 * Coarse marks are laid through the whole chunk, and fine ones after the coarse mark that was last gone back to.
 */
final class RegisterCursor {
    static final int MIN_COARSE_STRIDE = 1 << 13;
    private static final int MAX_COARSE_MARKS = 1 << 11;
    private static final int FINE_MARKS = 128;

    private final Evaluator evaluator;
    private final List<Mark> coarse = new ArrayList<>();
    private final List<Mark> fine = new ArrayList<>();
    /** The fine marks' registers, used again for each coarse mark. */
    private final long[][] fineRegisters = new long[2 * FINE_MARKS][];

    private @Nullable Chunk current;
    private long stride;

    RegisterCursor(Program program) {
        evaluator = new Evaluator(program);
    }

    /** The evaluator, standing at a position of a chunk until the next call. Callers must not move it. */
    @SuppressWarnings("ReferenceEquality") // The same chunk may be decoded twice; starting again is harmless.
    Evaluator at(Chunk chunk, long position) {
        if (chunk != current) {
            evaluator.begin(chunk);
            stride = Math.max(MIN_COARSE_STRIDE, (chunk.end() - chunk.start()) / MAX_COARSE_MARKS);
            coarse.clear();
            fine.clear();
            coarse.add(evaluator.mark());
        }
        // Should the log turn out to be damaged, nothing is left half done.
        current = null;
        int cell = (int) ((position - chunk.start()) / stride);
        if (position < evaluator.position() && cell < coarse.size()) {
            goBack(chunk, coarse.get(cell), position);
        } else {
            Mark nearest = coarse.get(Math.min(cell, coarse.size() - 1));
            if (nearest.position() > evaluator.position()) {
                evaluator.restore(chunk, nearest);
            }
            while (coarse.size() <= cell) {
                evaluator.runTo(chunk.start() + coarse.size() * stride);
                coarse.add(evaluator.mark());
            }
        }
        evaluator.runTo(position);
        current = chunk;
        return evaluator;
    }

    /** Whether a position is only a short way from where it stands. */
    @SuppressWarnings("ReferenceEquality")
    boolean isNear(Chunk chunk, long position) {
        return chunk == current && Math.abs(position - evaluator.position()) <= stride;
    }

    private void goBack(Chunk chunk, Mark base, long position) {
        if (fine.isEmpty() || fine.get(0).position() != base.position()) {
            fine.clear();
            fine.add(base);
        }
        long step = stride / FINE_MARKS;
        int cell = (int) ((position - base.position()) / step);
        evaluator.restore(chunk, fine.get(Math.min(cell, fine.size() - 1)));
        while (fine.size() <= cell) {
            evaluator.runTo(base.position() + fine.size() * step);
            int slot = fine.size();
            if (fineRegisters[slot] == null) {
                fineRegisters[slot] = new long[base.registers().length];
            }
            fine.add(evaluator.mark(fineRegisters[slot]));
        }
    }
}
