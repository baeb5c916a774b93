package dev.backstep.engine.frames;

/**
 * Names one activation of a function. It stays the same at every instruction, from the first to the return.
 *
 * @param stackAddress the canonical frame address; on a branch trace, the call depth negated
 * @param function the entry of the out-of-line function, or 0 if that is unknown
 * @param inlineDepth how many inlined calls deep; negative for a function that left by a tail call
 * @param inlinedEntry tells apart inlined calls at one depth; 0 for other frames
 */
public record FrameId(long stackAddress, long function, int inlineDepth, long inlinedEntry) {

    /** The out-of-line frame that this is, or is inlined into. */
    public FrameId physical() {
        return new FrameId(stackAddress, function, 0, 0);
    }
}
