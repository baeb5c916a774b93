package dev.backstep.recorder.process;

import dev.backstep.recorder.guest.GuestThread;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** The ordinary schedule: each thread in turn, for about a millisecond's work. */
public final class RoundRobin implements Schedule {
    /** Replay evaluates a chunk from its start, so this is as long as keeps a jump into one quick. */
    public static final int USUAL_SLICE_BYTES = 2 << 20;
    /** What a stop is taken to cost, so that a thread that does little else does not keep the CPU. */
    private static final int TURN_BYTES = 32 << 10;

    private final int sliceBytes;
    private long left;

    public RoundRobin() {
        this(USUAL_SLICE_BYTES);
    }

    public RoundRobin(int sliceBytes) {
        this.sliceBytes = sliceBytes;
    }

    @Override
    public Choice choose(Collection<GuestThread> ready, @Nullable Turn last) {
        if (last != null && ready.size() > 1 && last.thread().state == GuestThread.State.READY) {
            left -= last.loggedBytes() + TURN_BYTES;
            if (left > TURN_BYTES && last.ending() != Ending.YIELD && last.ending() != Ending.FULL) {
                return new Choice(last.thread(), left);
            }
        }
        left = sliceBytes;
        return new Choice(ready.iterator().next(), left);
    }
}
