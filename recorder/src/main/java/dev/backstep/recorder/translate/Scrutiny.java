package dev.backstep.recorder.translate;

import java.util.List;

/**
 * What generated code must leave to the stepper, so that a live debugger hears of it.
 *
 * @param followsFrames whether to check returns and indirect jumps against each thread's frame bound
 * @param watched memory whose writes may matter
 * @param reads whether reads of it may matter too
 */
public record Scrutiny(boolean followsFrames, List<Range> watched, boolean reads) {
    public static final Scrutiny NONE = new Scrutiny(false, List.of(), false);

    /** Some bytes, in any process. */
    public record Range(long address, long length) {}

    /** Whether code that was generated for one serves for the other. */
    boolean needsSameCode(Scrutiny other) {
        return followsFrames == other.followsFrames
                && watched.isEmpty() == other.watched.isEmpty()
                && reads == other.reads;
    }
}
