package dev.backstep.engine.frames;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.cfi.UnwindRow;
import dev.backstep.dwarf.cfi.UnwindRow.Rule;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.LoadedSymbol;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Finds callers on the stack: by the unwind tables where there are any, else by analysing the function's code, else by
 * the frame pointer.
 */
record StackUnwinder(ThreadState thread) implements Unwinder {
    private static final int MAX_ANALYSED_BYTES = 1 << 18;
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
            FrameRule rule = withoutTables(frame).orElseThrow(Missing::optimizedOut);
            address = frame.value(rule.base()) + rule.offset();
        } else if (row.cfa() instanceof Rule.RegisterPlus plain) {
            address = frame.value(register(plain.register())) + plain.offset();
        } else if (row.cfa() instanceof Rule.Computed computed) {
            address = computed.value().value(new ActivationState(frame));
        } else {
            throw new DwarfException("the unwind table gives no frame address");
        }
        return OptionalLong.of(Words.truncate(address, thread.wordSize()));
    }

    private Register register(int dwarfNumber) {
        return registers()
                .byDwarfNumber(dwarfNumber)
                .orElseThrow(() -> new DwarfException("the unwind table names an unknown register, " + dwarfNumber));
    }

    @Override
    public long stackAddress(Activation frame) {
        return frame.frameAddress().orElse(-1);
    }

    private Optional<FrameRule> withoutTables(Activation frame) {
        LoadedSymbol function =
                frame.code.symbol().filter(LoadedSymbol::isFunction).orElse(null);
        boolean interrupted = frame.pc == frame.lookupPc;
        if (interrupted
                && (!isCode(frame.pc)
                        || (function != null && function.linkageName().endsWith("@plt")))) {
            // A call through a bad pointer has got no further than its first instruction, and a stub has no frame.
            return Optional.of(convention().frameAtEntry());
        }
        Optional<FrameRule> analysed = Optional.empty();
        if (function != null && frame.pc - function.address() < MAX_ANALYSED_BYTES) {
            long size = function.size() == 0 ? MAX_ANALYSED_BYTES : Math.min(function.size(), MAX_ANALYSED_BYTES);
            analysed = convention().analyseFrame(function.module().code(function.address(), size), (int)
                    (frame.pc - function.address()));
        }
        return analysed.or(convention()::frameByFramePointer);
    }

    private boolean isCode(long address) {
        return thread.target().mappings(thread.process()).stream()
                .anyMatch(mapping -> mapping.isExecutable()
                        && Long.compareUnsigned(address - mapping.start(), mapping.end() - mapping.start()) < 0);
    }

    @Override
    public @Nullable Activation caller(Activation frame) {
        UnwindRow row = frame.code.unwindRow().orElse(null);
        boolean outermost = row != null && row.rules().get(row.returnAddressColumn()) instanceof Rule.Undefined;
        if (outermost
                || (frame.pc == 0 && frame.pc != frame.lookupPc)
                || frame.frameAddress().isEmpty()) {
            return null;
        }
        long cfa = frame.frameAddress().getAsLong();
        Map<Register, Location> restored = new HashMap<>();
        Register link;
        if (row == null) {
            withoutTables(frame)
                    .orElseThrow()
                    .saved()
                    .forEach((register, offset) -> restored.put(whole(register), new Location.InMemory(cfa + offset)));
            link = whole(convention().returnAddress());
        } else {
            row.rules()
                    .forEach((number, rule) -> registers()
                            .byDwarfNumber(number)
                            .ifPresent(register -> restored.put(whole(register), apply(rule, register, frame, cfa))));
            link = whole(registers()
                    .byDwarfNumber(row.returnAddressColumn())
                    .orElse(registers().pc()));
            Rule unnamed = row.rules().get(row.returnAddressColumn());
            if (unnamed != null) {
                restored.putIfAbsent(link, apply(unnamed, link, frame, cfa));
            }
        }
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
                known(cfa - convention().frameAddressBias(), registers().sp()));
        convention().calleeSaved().stream()
                .map(this::whole)
                .forEach(kept -> restored.computeIfAbsent(kept, frame.moved()::get));
        pc = row != null && row.isReturnAddressSigned() ? pc & ADDRESS_BITS : pc;
        return checked(frame, new Activation(this, pc, !frame.isSignalFrame(), frame.depth + 1, restored, null));
    }

    /** Refuses a caller that does not lie further out. Across a signal it may be anywhere, on another stack. */
    private Activation checked(Activation frame, Activation caller) {
        if (caller.frameAddress().isPresent()) {
            int order = Long.compareUnsigned(stackAddress(caller), stackAddress(frame));
            if (order == 0
                    && (caller.pc == frame.pc || frame.depth > 0)
                    && !frame.isSignalFrame()
                    && frame.pc != frame.lookupPc) {
                throw new DwarfException("previous frame identical to this frame (corrupt stack?)");
            }
            if (order < 0 && !frame.isSignalFrame() && !caller.isSignalFrame() && frame.depth > 0) {
                throw new DwarfException("previous frame inner to this frame (corrupt stack?)");
            }
        }
        return caller;
    }

    private Register whole(Register register) {
        return registers().owner(register.word()).orElse(register);
    }

    private Location apply(Rule rule, Register register, Activation frame, long cfa) {
        try {
            if (rule instanceof Rule.SavedAt saved) {
                return inMemory(cfa + saved.offset(), register);
            } else if (rule instanceof Rule.SavedAtComputed saved) {
                return inMemory(saved.address().value(new ActivationState(frame), cfa), register);
            } else if (rule instanceof Rule.CfaPlus plus) {
                return known(cfa + plus.offset(), whole(register));
            } else if (rule instanceof Rule.RegisterPlus plus) {
                return known(frame.value(register(plus.register())) + plus.offset(), whole(register));
            } else if (rule instanceof Rule.Computed computed) {
                return known(computed.value().value(new ActivationState(frame), cfa), whole(register));
            } else if (rule instanceof Rule.SameValue) {
                return new Location.Known(frame.register(whole(register)).require());
            }
            return Location.OPTIMIZED_OUT;
        } catch (Missing missing) {
            return missing.location();
        }
    }

    /** Of a vector register, callees save no more than the low word. */
    private Location inMemory(long address, Register register) {
        Location slot = new Location.InMemory(address);
        int size = whole(register).size();
        return size <= Long.BYTES ? slot : new Location.Pieces(List.of(new Location.Piece(slot, Long.SIZE, 0)));
    }

    @Override
    public @Nullable Location unsaved(Register whole) {
        boolean kept = whole.equals(convention().threadStorage().pointer())
                || convention().calleeSaved().stream().map(this::whole).anyMatch(whole::equals);
        return kept ? null : Location.OPTIMIZED_OUT;
    }
}
