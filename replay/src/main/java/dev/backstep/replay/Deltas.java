package dev.backstep.replay;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Mode;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Evaluator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Works out each instruction's {@link Delta}. On a branch trace they are empty. It is quickest taken in order. */
public final class Deltas {
    /** A longer write shows only this much. */
    private static final int MAX_SHOWN_BYTES = 1 << 16;

    private record Write(long address, long length) {}

    private final Replay replay;
    private final RegisterSet registers;
    private final boolean full;
    private final List<Write> writes = new ArrayList<>();
    private final Evaluator evaluator;
    /** Where the evaluator stands, if that is inside a chunk. */
    private long next = -1;

    public Deltas(Replay replay) {
        this.replay = replay;
        registers = replay.history().architecture().registers();
        full = replay.journal().header().mode() == Mode.FULL;
        evaluator = new Evaluator(replay.program(), this::note);
    }

    /** The delta of the instruction after a position, which must lie before the end. */
    public Delta after(long position) {
        Chunk chunk = replay.chunkAfter(position);
        if (position != next) {
            evaluator.restore(chunk, replay.mark(chunk, position));
        }
        long pc = evaluator.pc();
        byte[] code = replay.history().code().recipe(evaluator.nextRecipe()).code();
        long[] before = evaluator.registers().clone();
        writes.clear();
        evaluator.step();
        boolean inside = position + 1 < chunk.end();
        next = inside ? position + 1 : -1;
        if (!full) {
            return new Delta(position, chunk.thread(), pc, code, List.of(), List.of());
        }
        long[] after = inside ? evaluator.registers() : replay.registers(chunk.thread(), position + 1);
        return new Delta(position, chunk.thread(), pc, code, changes(before, after), memory(chunk.thread(), position));
    }

    private List<Delta.RegisterChange> changes(long[] before, long[] after) {
        List<Delta.RegisterChange> changes = new ArrayList<>();
        for (Register register : registers.all()) {
            int from = register.word();
            int to = from + register.wordCount();
            if (from != registers.pcWord() && !Arrays.equals(before, from, to, after, from, to)) {
                byte[] old = register.read(before);
                byte[] now = register.read(after);
                if (!Arrays.equals(old, now)) {
                    changes.add(new Delta.RegisterChange(register, old, now));
                }
            }
        }
        return changes;
    }

    private List<Delta.MemoryChange> memory(int thread, long position) {
        List<Delta.MemoryChange> changes = new ArrayList<>();
        for (Write write : writes) {
            changes.add(change(replay.space(thread, position), write, position, false));
        }
        for (TimedEvent timed : replay.history().eventsAt(position + 1)) {
            if (timed.event() instanceof Event.MemoryWritten written) {
                changes.add(
                        change(written.space(), new Write(written.address(), written.bytes().length), position, true));
            }
        }
        return changes;
    }

    private Delta.MemoryChange change(int space, Write write, long position, boolean byKernel) {
        return new Delta.MemoryChange(
                write.address(),
                write.length(),
                read(space, write, position),
                read(space, write, position + 1),
                byKernel);
    }

    private Bytes read(int space, Write write, long position) {
        int length = (int) Math.min(write.length(), MAX_SHOWN_BYTES);
        try {
            return replay.memory().read(space, write.address(), length, position);
        } catch (UnmappedException e) {
            return Bytes.unavailable(length);
        }
    }

    private void note(Accesses batch) {
        for (int i = 0; i < batch.count(); i++) {
            if (batch.isWrite(i) && batch.isBulk(i)) {
                join(batch.address(i), batch.length(i));
            } else if (batch.isWrite(i)) {
                for (int mask = batch.mask(i); mask != 0; mask &= mask - 1) {
                    join(batch.address(i) + Integer.numberOfTrailingZeros(mask), 1);
                }
            }
        }
    }

    private void join(long address, long length) {
        Write last = writes.isEmpty() ? null : writes.get(writes.size() - 1);
        if (last != null && last.address() + last.length() == address) {
            writes.set(writes.size() - 1, new Write(last.address(), last.length() + length));
        } else {
            writes.add(new Write(address, length));
        }
    }
}
