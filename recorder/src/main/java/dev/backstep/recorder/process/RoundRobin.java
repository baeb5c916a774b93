package dev.backstep.recorder.process;

import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.log.LogBuffers;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** The ordinary schedule: each thread in turn, for about a millisecond's work. */
public final class RoundRobin implements Schedule {
    private static final int SLICE_BYTES = LogBuffers.BUFFER_BYTES;
    /** What a stop is taken to cost, so that a thread that does little else does not keep the CPU. */
    private static final int TURN_BYTES = 32 << 10;

    private long left;

    @Override
    public Choice choose(Collection<GuestThread> ready, @Nullable Turn last) {
        if (last != null && ready.size() > 1 && last.thread().state == GuestThread.State.READY) {
            left -= last.loggedBytes() + TURN_BYTES;
            if (left > 0 && last.ending() != Ending.YIELD && last.ending() != Ending.FULL) {
                return new Choice(last.thread(), left);
            }
        }
        left = SLICE_BYTES;
        return new Choice(ready.iterator().next(), left);
    }
}
