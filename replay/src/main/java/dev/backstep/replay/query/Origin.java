package dev.backstep.replay.query;

import dev.backstep.arch.Register;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.values.MemoryRange;
import dev.backstep.engine.values.Value;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Masks;
import dev.backstep.replay.memory.Touch;
import java.util.List;
import java.util.Optional;

/**
 * Where a value came from: the source lines that it passed through, newest first, and a sentence on what made it or why
 * the trail ends. If the inquiry is cancelled, it holds the steps found so far.
 */
public record Origin(List<Step> steps, Ending ending, String conclusion) {
    /** A line that the value passed through, and what happened to it there. */
    public record Step(Site site, String text) {}

    /** Why a trail ends. */
    public enum Ending {
        /** An instruction made the value from constants, or from nothing that the journal names. */
        INSTRUCTION,
        SEVERAL_INPUTS,
        /** A system call, a signal, the start of a program, or the debugger. */
        KERNEL,
        /** Nothing wrote the memory since it was mapped. */
        FIRST_CONTENTS,
        UNRECORDED_WRITE,
        BEFORE_HISTORY,
        /** The trail is too long, or the inquiry was cancelled. */
        GAVE_UP
    }

    /** Follows a value that was found where the inquiry began. Of a long one, the bytes that were written last. */
    public static Origin of(Inquiry inquiry, Value value) {
        Replay replay = inquiry.replay();
        int thread = value.context().thread();
        long position = inquiry.home();
        Optional<Register> register = value.register();
        if (register.isPresent()) {
            int word = register.get().word();
            if (word == inquiry.history().architecture().registers().pcWord()) {
                Spot target = Culprit.ofJump(replay, thread, position);
                if (target == null) {
                    throw new QueryException(
                            "The program counter can be followed only just after a return or an indirect jump or call.");
                }
                return new Trail(inquiry).follow(target);
            }
            int mask = Masks.first(value.size()) << (register.get().offset() % Long.BYTES) & Masks.ALL;
            return new Trail(inquiry)
                    .follow(Spot.inRegister(thread, position, word, mask, replay.registers(thread, position)[word]));
        }
        MemoryRange range = value.memory()
                .filter(memory -> memory.length() > 0)
                .orElseThrow(() -> new QueryException(
                        "The value lies neither in memory nor in a register, so it cannot be followed."));
        int space = replay.space(thread, position);
        long address = range.address();
        int length = (int) Math.min(range.length(), Value.MAX_BYTES);
        if (length > Long.BYTES) {
            LastWrites.Found found = new LastWrites(inquiry).before(space, address, length, -1, position);
            Touch write = found.touch();
            long skip = write == null ? 0 : Math.max(0, write.address() - found.address());
            address += skip;
            length = (int) Math.min(Long.BYTES, length - skip);
        }
        Bytes bytes = replay.memory().read(space, address, length, position);
        if (!bytes.isComplete()) {
            return inquiry.journal().start() > 0
                    ? new Origin(
                            List.of(),
                            Ending.BEFORE_HISTORY,
                            "The value is <unavailable>: it was written before the kept history, or by a write that was not recorded.")
                    : new Origin(
                            List.of(),
                            Ending.UNRECORDED_WRITE,
                            "The value is <unavailable>: it comes from a write that was not recorded.");
        }
        return new Trail(inquiry)
                .follow(Spot.inMemory(
                        thread, position, space, address, Masks.first(length), Dataflow.littleEndian(bytes)));
    }

    /**
     * Follows the bad address, the zero divisor or the bad jump target of the instruction that kills a thread where the
     * inquiry began. Empty if there is no such fault, or no input of the instruction is to blame.
     */
    public static Optional<Origin> ofFault(Inquiry inquiry, int thread) {
        for (TimedEvent timed : inquiry.history().eventsAt(inquiry.home())) {
            if (timed.event() instanceof Event.Signal signal
                    && signal.thread() == thread
                    && signal.outcome() == Event.Outcome.FATAL) {
                return Optional.ofNullable(Culprit.of(inquiry.replay(), signal, timed.position()))
                        .map(spot -> new Trail(inquiry).follow(spot));
            }
        }
        return Optional.empty();
    }
}
