package dev.backstep.engine.frames;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Location;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Takes callers from the return addresses that a branch trace kept track of. */
record TraceUnwinder(ThreadState thread, long[] returnAddresses) implements Unwinder {
    @Override
    public OptionalLong frameAddress(Activation frame) {
        return OptionalLong.empty();
    }

    @Override
    public long stackAddress(Activation frame) {
        return frame.depth - returnAddresses.length - 1L;
    }

    @Override
    public @Nullable Activation caller(Activation frame) {
        return frame.depth < returnAddresses.length && returnAddresses[frame.depth] != 0
                ? frame.returningTo(returnAddresses[frame.depth], Map.of())
                : null;
    }

    @Override
    public Location unsaved(Register whole) {
        return Location.UNAVAILABLE;
    }
}
