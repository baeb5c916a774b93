package dev.backstep.replay.eval;

import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Blocks that run close together, as one JVM method that goes from each to the next for as long as the log stays among
 * them. {@link RegionCompiler} generates the subclasses.
 */
abstract class CompiledRegion {
    /** Where a run starts, and where it stopped. */
    static final class Progress {

        /** The log's array, or null if it lies outside the heap. */
        byte @Nullable [] logArray;
        /** Where the log starts, from that array's own start or as an address. */
        long logOffset;
        /** Where the next record starts, in the same terms. */
        long record;
        /** How many words of the accesses are in use. */
        int used;
        /** The position, shifted as in an access's tag. */
        long tag;

        /** The caller must keep the log reachable. */
        void aimAt(ByteBuffer log) {
            UnsafeBuffer view = new UnsafeBuffer(log);
            logArray = view.byteArray();
            logOffset = view.addressOffset();
        }
    }

    // No block of the region takes more of the log, of the accesses' words or of the positions than 1 << these.
    final int recordShift;
    final int accessShift;
    final int countShift;

    CompiledRegion(int recordShift, int accessShift, int countShift) {
        this.recordShift = recordShift;
        this.accessShift = accessShift;
        this.countShift = countShift;
    }

    /**
     * Runs blocks, and returns how many words of the trail they filled.
     *
     * @param out the data of an {@link Accesses}
     * @param trail gets the id of each block and the stack pointer after it
     * @param trailWords twice the number of blocks that are sure to fit the log, the accesses and the target
     */
    abstract int run(
            long[] registers, byte @Nullable [] log, long[] out, long[] trail, int trailWords, Progress progress);
}
