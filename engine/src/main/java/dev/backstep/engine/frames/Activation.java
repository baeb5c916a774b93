package dev.backstep.engine.frames;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.SignalTrampoline;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.cfi.UnwindRow;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.CodePoint;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.target.UnmappedException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A frame as the machine has it, with no inlining: a pc, and where each register is. */
final class Activation {
    final ThreadState thread;
    final long pc;
    /** An address inside the instruction in progress: a return address may already be the next line's. */
    final long lookupPc;

    final CodePoint code;
    /** How many activations lie inside this one. */
    final int depth;
    /** For a function that left by a tail call, the activation that took its place. */
    final @Nullable Activation replacedBy;

    /** The registers that no longer hold this frame's values. */
    private final Map<Register, Location> moved;

    /** This or the nearest inner activation that has all its registers: the innermost, or one that a signal stopped. */
    private final Activation interrupted;

    private final Unwinder unwinder;
    private @Nullable BareFrame bare;
    private @Nullable List<SignalTrampoline> trampoline;
    private @Nullable Activation caller;
    private @Nullable String problem;
    private @Nullable OptionalLong frameAddress;
    private @Nullable List<Activation> tailCallers;
    private boolean unwound;

    /** The activation in which the thread now stands. */
    Activation(Unwinder unwinder, long pc) {
        this(unwinder, pc, null, 0, Map.of(), null);
    }

    private Activation(
            Unwinder unwinder,
            long pc,
            @Nullable Activation interrupted,
            int depth,
            Map<Register, Location> moved,
            @Nullable Activation replacedBy) {
        this.unwinder = unwinder;
        this.interrupted = interrupted == null ? this : interrupted;
        this.thread = unwinder.thread();
        this.pc = pc;
        this.lookupPc = interrupted == null ? pc : pc - 1;
        this.code = thread.modules().at(lookupPc);
        this.depth = depth;
        this.moved = moved;
        this.replacedBy = replacedBy;
    }

    /** Makes this activation's caller. */
    Activation returningTo(long address, Map<Register, Location> restored) {
        return new Activation(unwinder, address, isSignalFrame() ? null : interrupted, depth + 1, restored, null);
    }

    BareFrame bare() {
        if (bare == null) {
            bare = BareFrame.of(this);
        }
        return bare;
    }

    Map<Register, Location> moved() {
        return moved;
    }

    boolean isSignalFrame() {
        return code.unwindRow()
                .map(UnwindRow::isSignalFrame)
                .orElseGet(() -> trampoline().isPresent());
    }

    Optional<SignalTrampoline> trampoline() {
        if (trampoline == null) {
            trampoline = thread.modules().signalTrampolines().stream()
                    .filter(each -> thread.holds(pc - each.offset(), each.code()))
                    .limit(1)
                    .toList();
        }
        return trampoline.stream().findFirst();
    }

    /** Where the function starts, or 0. */
    long entry() {
        return code.function()
                .map(LoadedFunction::entry)
                .or(() -> code.symbol().map(LoadedSymbol::address))
                .or(() -> code.unwindRow()
                        .flatMap(row ->
                                code.module().map(module -> row.function().start() + module.bias())))
                .orElse(0L);
    }

    OptionalLong frameAddress() {
        if (replacedBy != null) {
            return replacedBy.frameAddress();
        }
        if (frameAddress == null) {
            frameAddress = OptionalLong.empty();
            try {
                frameAddress = unwinder.frameAddress(this);
            } catch (Missing | UnmappedException | DwarfException e) {
                explain(e);
            }
        }
        return frameAddress;
    }

    long stackAddress() {
        return unwinder.stackAddress(replacedBy != null ? replacedBy : this);
    }

    /** The activation that this one returns to. */
    Optional<Activation> caller() {
        if (replacedBy != null) {
            return replacedBy.caller();
        }
        if (!unwound) {
            unwound = true;
            try {
                caller = unwinder.caller(this);
            } catch (Missing | UnmappedException | DwarfException e) {
                explain(e);
            }
        }
        return Optional.ofNullable(caller);
    }

    /** The functions that went from the caller to this one by tail calls, the last of them first. */
    List<Activation> tailCallers() {
        if (tailCallers == null) {
            Activation origin = caller().orElse(null);
            tailCallers = origin == null || isSignalFrame()
                    ? List.of()
                    : TailCalls.between(origin, this).stream()
                            .map(after ->
                                    new Activation(unwinder, after, interrupted, origin.depth, origin.moved, this))
                            .toList();
        }
        return tailCallers;
    }

    /** Why there is no caller, if that is not simply the end of the stack. */
    Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    private void explain(RuntimeException e) {
        if (problem == null) {
            problem = e instanceof Missing
                    ? "not enough registers or memory available to unwind further"
                    : e.getMessage();
        }
    }

    /** Where a whole register is, or null if the thread's register still holds it. */
    @Nullable
    Location saved(Register whole) {
        if (depth == 0) {
            return null;
        }
        if (whole.equals(thread.architecture().registers().pc())) {
            return thread.known(pc, whole);
        }
        Location location = moved.get(whole);
        return location != null ? location : unwinder.unsaved(whole);
    }

    /** A register or a part of one. */
    Contents register(Register register) {
        RegisterSet all = thread.architecture().registers();
        Register whole = depth == 0 ? register : thread.whole(register);
        Location location = saved(whole);
        if (location == null) {
            return thread.live(register);
        }
        Contents contents = new LocationReader(this).read(location, 0, whole.size());
        if (whole.equals(register)) {
            return contents;
        }
        if (!contents.isComplete()) {
            return Contents.missing(register.size(), contents.optimizedOut().isEmpty());
        }
        long[] words = new long[all.wordCount()];
        whole.write(words, contents.bytes(), 0);
        return Contents.known(register.read(words));
    }

    /**
     * A register that this function's debug information names as the home of {@code size} bytes. Across a call, gcc names
     * one that calls may change only if it knows that this call leaves it alone; clang names one regardless.
     */
    Contents register(int dwarfNumber, long size) {
        Register register = thread.register(dwarfNumber);
        boolean untouched = replacedBy == null
                && Location.OPTIMIZED_OUT.equals(saved(thread.whole(register)))
                && !moved.containsKey(thread.whole(register))
                && code.function()
                        .filter(found -> found.function().isValidFromEntry())
                        .isPresent();
        return (untouched ? interrupted : this).register(register.holding((int) size));
    }

    long value(Register register) {
        return depth == 0 && thread.has(register)
                ? register.value(thread.registers().words())
                : thread.number(register(register).require());
    }
}
