package dev.backstep.engine.frames;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.cfi.UnwindRow;
import dev.backstep.dwarf.cfi.UnwindRow.Rule;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Finds callers on the stack: by the unwind tables where there are any, and otherwise as {@link BareFrame} does. */
record StackUnwinder(ThreadState thread) implements Unwinder {
    /** Pointer authentication keeps its code above the bits of a user address. */
    private static final long ADDRESS_BITS = (1L << 48) - 1;

    private CallingConvention convention() {
        return thread.architecture().convention();
    }

    private RegisterSet registers() {
        return thread.architecture().registers();
    }

    @Override
    public OptionalLong frameAddress(Activation frame) {
        UnwindRow row = frame.code.unwindRow().orElse(null);
        long address;
        if (row == null) {
            address = frame.bare().frameAddress();
        } else if (row.cfa() instanceof Rule.RegisterPlus plain) {
            address = frame.value(thread.register(plain.register())) + plain.offset();
        } else if (row.cfa() instanceof Rule.Computed computed) {
            address = computed.value().value(new ActivationState(frame));
        } else {
            throw new DwarfException("the unwind table gives no frame address");
        }
        return OptionalLong.of(Words.truncate(address, thread.wordSize()));
    }

    @Override
    public long stackAddress(Activation frame) {
        return frame.frameAddress().orElse(-1);
    }

    @Override
    public @Nullable Activation caller(Activation frame) {
        UnwindRow row = frame.code.unwindRow().orElse(null);
        boolean outermost =
                row == null ? isStartUp(frame) : row.rules().get(row.returnAddressColumn()) instanceof Rule.Undefined;
        if (outermost
                || (frame.pc == 0 && frame.pc != frame.lookupPc)
                || frame.frameAddress().isEmpty()) {
            return null;
        }
        long cfa = frame.frameAddress().getAsLong();
        Register link = thread.whole(
                row == null
                        ? (frame.isSignalFrame()
                                ? registers().pc()
                                : convention().returnAddress())
                        : registers()
                                .byDwarfNumber(row.returnAddressColumn())
                                .orElse(registers().pc()));
        Map<Register, Location> restored =
                new HashMap<>(row == null ? frame.bare().restored() : restore(row, link, frame, cfa));
        Location returnTo = restored.get(link);
        if (returnTo == null && link.equals(registers().pc())) {
            throw new DwarfException("frame did not save the PC");
        }
        long pc = returnTo == null
                ? frame.value(link)
                : thread.number(
                        new LocationReader(frame).read(returnTo, 0, link.size()).require());
        restored.putIfAbsent(
                registers().sp(),
                thread.known(cfa - convention().frameAddressBias(), registers().sp()));
        convention().calleeSaved().forEach(kept -> restored.computeIfAbsent(thread.whole(kept), frame.moved()::get));
        return checked(
                frame,
                frame.returningTo(row != null && row.isReturnAddressSigned() ? pc & ADDRESS_BITS : pc, restored));
    }

    /** Whether code without an unwind table is where the kernel started the program. The loader has no other such. */
    private static boolean isStartUp(Activation frame) {
        return frame.code
                .module()
                .filter(module ->
                        module.isLoader() || frame.entry() == module.elf().entry() + module.bias())
                .isPresent();
    }

    private Map<Register, Location> restore(UnwindRow row, Register link, Activation frame, long cfa) {
        Map<Register, Location> restored = new HashMap<>();
        row.rules().forEach((number, rule) -> {
            Register register = number == row.returnAddressColumn()
                    ? link
                    : registers().byDwarfNumber(number).map(thread::whole).orElse(null);
            if (register != null) {
                Location location = apply(rule, register, frame, cfa);
                if (!isStale(row, rule, location, frame, cfa)) {
                    restored.put(register, location);
                }
            }
        });
        return restored;
    }

    /**
     * In a function that realigns its stack, gcc places saved registers by the frame pointer, and leaves those rules in
     * force after the epilogue has restored that pointer. They then lead outside the frame.
     */
    private boolean isStale(UnwindRow row, Rule rule, Location location, Activation frame, long cfa) {
        if (rule instanceof Rule.SavedAtComputed
                && row.cfa() instanceof Rule.RegisterPlus
                && !row.isSignalFrame()
                && location instanceof Location.InMemory slot) {
            long sp = frame.value(registers().sp());
            return Long.compareUnsigned(slot.address() - sp, cfa - sp) >= 0;
        }
        return false;
    }

    /** Refuses a caller that does not lie further out. Across a signal it may be anywhere, on another stack. */
    private Activation checked(Activation frame, Activation caller) {
        if (frame.depth > 0
                && !frame.isSignalFrame()
                && !caller.isSignalFrame()
                && caller.frameAddress().isPresent()) {
            int order = Long.compareUnsigned(stackAddress(caller), stackAddress(frame));
            if (order < 0 || (order == 0 && frame.pc != frame.lookupPc)) {
                throw new DwarfException(
                        "previous frame " + (order < 0 ? "inner" : "identical") + " to this frame (corrupt stack?)");
            }
        }
        return caller;
    }

    private Location apply(Rule rule, Register register, Activation frame, long cfa) {
        try {
            if (rule instanceof Rule.SavedAt saved) {
                return thread.savedAt(cfa + saved.offset(), register);
            } else if (rule instanceof Rule.SavedAtComputed saved) {
                return thread.savedAt(saved.address().value(new ActivationState(frame), cfa), register);
            } else if (rule instanceof Rule.CfaPlus plus) {
                return thread.known(cfa + plus.offset(), register);
            } else if (rule instanceof Rule.RegisterPlus plus) {
                return thread.known(frame.value(thread.register(plus.register())) + plus.offset(), register);
            } else if (rule instanceof Rule.Computed computed) {
                return thread.known(computed.value().value(new ActivationState(frame), cfa), register);
            } else if (rule instanceof Rule.SameValue) {
                return new Location.Known(frame.register(register).require());
            }
            return Location.OPTIMIZED_OUT;
        } catch (Missing missing) {
            return missing.location();
        }
    }

    @Override
    public @Nullable Location unsaved(Register whole) {
        for (Register kept : convention().calleeSaved()) {
            if (kept.word() == whole.word()) {
                return null;
            }
        }
        return whole.equals(convention().threadStorage().pointer()) ? null : Location.OPTIMIZED_OUT;
    }
}
