package dev.backstep.replay.eval;

import dev.backstep.journal.Chunk;
import java.util.Objects;

/** A chunk, with its log in the form that the evaluator reads. It is immutable. */
public record Run(int thread, long start, long end, long[] first, long[] last, long[] log, int logBytes) {
    public Run {
        // Compiled code reads a whole word at any offset in the log, unchecked.
        Objects.checkIndex(logBytes / Long.BYTES + 1, log.length);
    }

    public static Run of(Chunk chunk) {
        return new Run(
                chunk.thread(),
                chunk.start(),
                chunk.end(),
                chunk.first(),
                chunk.last(),
                Words.of(chunk.log()),
                chunk.log().limit());
    }
}
