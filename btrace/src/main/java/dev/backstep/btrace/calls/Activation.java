package dev.backstep.btrace.calls;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The top of a call stack. Stacks are immutable and share their tails, so keeping one costs a reference.
 *
 * @param parent null at the bottom
 * @param depth one more than its parent's. It falls below 0 as a thread returns to callers from before the recording.
 * @param level the depth as histories show it, where a handler and its signal frame count as one
 * @param position where it began; with the depth, this tells activations of one thread apart
 * @param entry the address at which it began
 * @param returnAddress where its parent goes on
 * @param jumpSites the addresses at which it can be resumed by longjmp
 */
public record Activation(
        @Nullable Activation parent,
        Kind kind,
        int depth,
        int level,
        long position,
        long entry,
        long returnAddress,
        long[] jumpSites) {
    /** How an activation came to be. The ordinals are stored in journals: only append. */
    public enum Kind {
        /** The bottom of a thread that was seen to start. */
        FIRST,
        /** The outermost function known, whose callers are from before the recording. */
        OUTERMOST_KNOWN,
        CALL,
        /** A signal's frame: the trampoline that its handler returns to. */
        SIGNAL,
        HANDLER,
        /** Code that was reached by a return to nowhere known, as in a coroutine switch. Its callers are not its own. */
        FOREIGN
    }

    private static final long[] NO_SITES = {};
    /** A stack of 16 MiB holds no more. Calls that never return would otherwise fill the memory. */
    private static final int MAX_DEPTH = 1 << 20;

    static Activation bottom(Kind kind, int depth, long position) {
        return new Activation(null, kind, depth, depth, position, 0, 0, NO_SITES);
    }

    Activation push(Kind how, long at, long target, long resumeAt) {
        if (depth >= MAX_DEPTH) {
            return bottom(Kind.OUTERMOST_KNOWN, 0, at);
        }
        return new Activation(
                this, how, depth + 1, how == Kind.HANDLER ? level : level + 1, at, target, resumeAt, NO_SITES);
    }

    /** An address within the instruction at which its parent stands. */
    public long site() {
        return kind == Kind.SIGNAL ? returnAddress : returnAddress - 1;
    }

    boolean hasJumpSite(long address) {
        for (long site : jumpSites) {
            if (site == address) {
                return true;
            }
        }
        return false;
    }

    Activation withJumpSite(long address) {
        long[] sites = Arrays.copyOf(jumpSites, jumpSites.length + 1);
        sites[jumpSites.length] = address;
        return new Activation(parent, kind, depth, level, position, entry, returnAddress, sites);
    }

    Activation withParent(Activation caller) {
        return new Activation(caller, kind, depth, level, position, entry, returnAddress, jumpSites);
    }

    /** Whether both are one activation of one thread. */
    public boolean isSameAs(Activation other) {
        return depth == other.depth && position == other.position;
    }

    // The generated methods would recurse through the whole stack.

    @Override
    public boolean equals(Object other) {
        return other instanceof Activation that && isSameAs(that);
    }

    @Override
    public int hashCode() {
        return Long.hashCode(position) * 31 + depth;
    }

    @Override
    public String toString() {
        return kind + " at depth " + depth + " since position " + position;
    }
}
