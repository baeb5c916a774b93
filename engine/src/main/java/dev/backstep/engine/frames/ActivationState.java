package dev.backstep.engine.frames;

import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import org.jspecify.annotations.Nullable;

/**
 * Answers the questions of a DWARF expression from {@code module} about an activation.
 *
 * @param nesting how many expressions wait for this one's result
 */
record ActivationState(Activation frame, @Nullable LoadedModule module, int nesting) implements FrameState {
    private static final int MAX_NESTING = 24;

    ActivationState(Activation frame) {
        this(frame, frame.code.module().orElse(null), 0);
    }

    @Override
    public long bias() {
        return module == null ? 0 : module.bias();
    }

    @Override
    public byte[] register(int dwarfNumber) {
        return register(dwarfNumber, frame.thread.register(dwarfNumber).size());
    }

    @Override
    public byte[] register(int dwarfNumber, int size) {
        return frame.register(dwarfNumber, size).require();
    }

    @Override
    public byte[] memory(long address, int size) {
        return frame.thread.memory(address, size).require();
    }

    @Override
    public long canonicalFrameAddress() {
        return frame.frameAddress().orElseThrow(Missing::unavailable);
    }

    @Override
    public long frameBase() {
        if (frame.replacedBy != null) {
            // The function that took its place has overwritten its frame.
            throw Missing.optimizedOut();
        }
        LoadedFunction function = frame.code.function().orElseThrow(Missing::optimizedOut);
        return function.function().frameBase(frame.lookupPc - function.module().bias(), nested(frame));
    }

    @Override
    public long threadLocalAddress(long offset) {
        if (module == null) {
            throw Missing.unavailable();
        }
        return new ThreadStorage(frame.thread).blockOf(module) + offset;
    }

    /** The caller's description of the call says what it passed, provided that the call came straight here. */
    @Override
    public byte[] entryValue(CallSite.Slot slot) {
        Activation replacing = frame.replacedBy != null ? frame.replacedBy : frame;
        int next = replacing.tailCallers().indexOf(frame) + 1;
        Activation caller = next < replacing.tailCallers().size()
                ? replacing.tailCallers().get(next)
                : frame.caller().orElseThrow(Missing::optimizedOut);
        CallSite site = TailCalls.siteBefore(caller).orElseThrow(Missing::optimizedOut);
        ActivationState there = nested(caller);
        if (!TailCalls.goesStraightTo(site, there, frame)) {
            throw Missing.optimizedOut();
        }
        return site.argument(slot, there);
    }

    private ActivationState nested(Activation other) {
        if (nesting == MAX_NESTING) {
            throw Missing.optimizedOut();
        }
        return new ActivationState(other, other.code.module().orElse(null), nesting + 1);
    }
}
