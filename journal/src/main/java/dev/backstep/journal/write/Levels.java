package dev.backstep.journal.write;

import dev.backstep.journal.Mode;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import java.util.List;

/**
 * Chooses zstd's level. Compression is most of the cost of a full recording, and the faster levels save up to a third of
 * it for up to half as many bytes again. So they are used for as long as the log stays well under half a byte an
 * instruction.
 *
 * <p>The fastest levels look at fewer places, so their table remembers further back. For a program that repeats itself over
 * long stretches that is both much faster and smaller, so one of them is tried now and then.
 */
final class Levels {
    static final int USUAL = 1;

    private static final int FASTER = -1;
    private static final int FASTEST = -2;
    private static final double FASTER_BELOW_BYTES = 0.42;
    private static final double FASTEST_BELOW_BYTES = 0.28;
    private static final long LARGE_FILE_BYTES = 16 << 20;
    private static final int LARGE_FILE = -4;
    private static final int SPARSE_FULL = -5;
    private static final int SPARSE_BRANCH_TRACE = -23;

    /** Every so many segments, one gets the kind of level that the others do not. */
    private static final int TRIAL_EVERY = 32;

    private final Mode mode;
    private final int sparseLevel;
    private final Recent dense = new Recent();
    private final Recent sparse = new Recent();
    private volatile int denseLevel = USUAL;
    private volatile boolean prefersSparse;
    private int logs;

    /** How the latest segments came out. */
    private static final class Recent {
        /** How much of its weight the past keeps with each segment. */
        private static final double DECAY = 0.8;

        private double bytes;
        private double instructions;

        double bytesEach() {
            return bytes / instructions;
        }
    }

    Levels(Mode mode) {
        this.mode = mode;
        sparseLevel = mode == Mode.FULL ? SPARSE_FULL : SPARSE_BRANCH_TRACE;
    }

    int of(Label label) {
        if (label.kind() == Kind.LOG) {
            return prefersSparse != (++logs % TRIAL_EVERY == 0) ? sparseLevel : denseLevel;
        }
        return label.kind() == Kind.CONTENT && label.c() > LARGE_FILE_BYTES ? LARGE_FILE : USUAL;
    }

    /** From one thread: how a segment's log came out. */
    void observe(long instructions, List<Piece.Stored> log) {
        Recent recent = log.get(0).level() == sparseLevel ? sparse : dense;
        recent.instructions = recent.instructions * Recent.DECAY + (double) instructions;
        recent.bytes *= Recent.DECAY;
        for (Piece.Stored piece : log) {
            recent.bytes += piece.bytes().length;
        }
        prefersSparse = sparse.bytesEach() < 0.9 * dense.bytesEach();
        if (mode == Mode.FULL) {
            double each = dense.bytesEach();
            denseLevel = each < FASTEST_BELOW_BYTES ? FASTEST : each < FASTER_BELOW_BYTES ? FASTER : USUAL;
        }
    }
}
