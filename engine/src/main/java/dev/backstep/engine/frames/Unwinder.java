package dev.backstep.engine.frames;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Location;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A way to get from an activation to its caller. Methods throw if memory or registers that they need are lacking. */
interface Unwinder {
    ThreadState thread();

    OptionalLong frameAddress(Activation frame);

    /** What identifies the frame's place in the stack: see {@link FrameId#stackAddress}. */
    long stackAddress(Activation frame);

    /** Null at the end of the stack. */
    @Nullable
    Activation caller(Activation frame);

    /** Where an outer frame's register is if no callee saved it; null if the thread's register still holds it. */
    @Nullable
    Location unsaved(Register whole);
}
