package dev.backstep.journal.write;

import dev.backstep.journal.Mode;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import java.util.List;

/**
 * Chooses zstd's level. Compression is most of the cost of a full recording, and the faster levels save up to a third of
 * it for up to half as many bytes again. So they are used for as long as the log stays well under half a byte an
 * instruction.
 */
final class Levels {
    static final int USUAL = 1;

    private static final int FASTER = -1;
    private static final int FASTEST = -2;
    private static final double FASTER_BELOW_BYTES = 0.42;
    private static final double FASTEST_BELOW_BYTES = 0.28;
    private static final long LARGE_FILE_BYTES = 16 << 20;
    private static final int LARGE_FILE = -4;
    /** How much of its weight the past keeps with each segment. */
    private static final double DECAY = 0.9;

    private final Mode mode;
    private double recentBytes;
    private double recentInstructions;
    private volatile int logLevel = USUAL;

    Levels(Mode mode) {
        this.mode = mode;
    }

    int of(Label label) {
        if (label.kind() == Kind.LOG) {
            return logLevel;
        }
        return label.kind() == Kind.CONTENT && label.c() > LARGE_FILE_BYTES ? LARGE_FILE : USUAL;
    }

    /** From one thread: how a segment's log came out. */
    void observe(long instructions, List<Piece.Stored> log) {
        recentInstructions = recentInstructions * DECAY + (double) instructions;
        recentBytes *= DECAY;
        for (Piece.Stored piece : log) {
            recentBytes += piece.bytes().length;
        }
        if (mode == Mode.FULL) {
            double each = recentBytes / recentInstructions;
            logLevel = each < FASTEST_BELOW_BYTES ? FASTEST : each < FASTER_BELOW_BYTES ? FASTER : USUAL;
        }
    }
}
