package dev.backstep.engine.frames;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.LoadedSymbol;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The frame of code that has no unwind table. It is found by running ahead to a return; for a function that has none,
 * by following its code from the entry; and failing that, by the frame pointer.
 *
 * @param restored where the caller's registers are, the return address among them
 */
record BareFrame(long frameAddress, Map<Register, Location> restored) {
    private static final int MAX_ANALYSED_BYTES = 1 << 18;

    static BareFrame of(Activation frame) {
        CallingConvention convention = frame.thread.architecture().convention();
        if (frame.trampoline().isPresent()) {
            return byRule(
                    frame,
                    new FrameRule(
                            frame.thread.architecture().registers().sp(),
                            0,
                            frame.trampoline().get().saved()));
        }
        if (frame.pc == frame.lookupPc && !frame.thread.isCode(frame.pc)) {
            // A call through a bad pointer has got no further than its first instruction.
            return byRule(frame, convention.frameAtEntry());
        }
        return RunAhead.from(frame)
                .map(outcome -> onReturn(frame.thread, outcome))
                .orElseGet(() -> byRule(
                        frame,
                        fromEntry(frame).or(convention::frameByFramePointer).orElseThrow(Missing::optimizedOut)));
    }

    private static Optional<FrameRule> fromEntry(Activation frame) {
        // The cold part of a function is entered with the frame already built.
        LoadedSymbol function = frame.code
                .symbol()
                .filter(symbol -> symbol.isFunction() && !symbol.linkageName().contains(".cold"))
                .orElse(null);
        if (function == null || frame.pc - function.address() >= MAX_ANALYSED_BYTES) {
            return Optional.empty();
        }
        long size = function.size() == 0 ? MAX_ANALYSED_BYTES : Math.min(function.size(), MAX_ANALYSED_BYTES);
        return frame.thread
                .architecture()
                .convention()
                .analyseFrame(function.module().code(function.address(), size), (int) (frame.pc - function.address()));
    }

    private static BareFrame byRule(Activation frame, FrameRule rule) {
        long cfa = frame.value(rule.base()) + rule.offset();
        Map<Register, Location> restored = new HashMap<>();
        rule.saved()
                .forEach((register, offset) ->
                        restored.put(frame.thread.whole(register), frame.thread.savedAt(cfa + offset, register)));
        return new BareFrame(cfa, restored);
    }

    private static BareFrame onReturn(ThreadState thread, RunAhead.Outcome outcome) {
        CallingConvention convention = thread.architecture().convention();
        RegisterSet registers = thread.architecture().registers();
        Map<Register, Location> restored = new HashMap<>();
        for (Register register : convention.calleeSaved()) {
            Long value = outcome.words().get(register.word());
            restored.put(
                    thread.whole(register),
                    value == null ? Location.OPTIMIZED_OUT : thread.known(value, thread.whole(register)));
        }
        Register link = thread.whole(convention.returnAddress());
        restored.put(link, thread.known(outcome.returnAddress(), link));
        return new BareFrame(
                outcome.words().getOrDefault(registers.spWord(), 0L) + convention.frameAddressBias(), restored);
    }
}
