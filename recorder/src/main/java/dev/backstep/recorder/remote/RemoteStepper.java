package dev.backstep.recorder.remote;

import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.recorder.kernel.Region;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs and logs one instruction that is no system call. */
final class RemoteStepper {
    private final Stub stub;
    private final RemoteThread thread;
    private final JournalWriter journal;
    private final int pcWord;
    private long reservedAddress;
    private byte @Nullable [] reservedBytes;

    RemoteStepper(Stub stub, RemoteThread thread, JournalWriter journal) {
        this.stub = stub;
        this.thread = thread;
        this.journal = journal;
        this.pcWord = stub.architecture.registers().pcWord();
    }

    /** Returns the signal or the end that came of it, if one did. */
    Stub.@Nullable Stop step(Instructions.Known instruction) {
        Recipe recipe = instruction.recipe();
        Handling handling = instruction.decoded().handling();
        long pc = thread.pc();
        long[] before = thread.registers;
        byte[] loaded = thread.capturer.loads(recipe, pc, before, stub.memory);
        Stub.Stop stop = handling == Handling.RUN_TO_NEXT ? stub.runTo(pc + recipe.length(), 0) : stub.step(0);
        if (stop.exit() != null) {
            return stop;
        }
        long[] after = before.clone();
        BitSet read = stub.registers.read(after, instruction.results());
        boolean trapped = stop.signal() == Signals.SIGTRAP;
        // A breakpoint instruction stays where it is. A repeated one that is stopped may have done a part.
        boolean ran = after[pcWord] != pc
                || (trapped
                        ? recipe.flow() != Flow.NEXT
                        : handling == Handling.RUN_TO_NEXT && !Arrays.equals(before, after));
        if (!ran) {
            return stop;
        }
        if (recipe.flow() == Flow.NEXT && after[pcWord] != pc && after[pcWord] != pc + recipe.length()) {
            noteGap(pc);
            return trapped ? null : stop;
        }
        if (handling == Handling.RESERVE) {
            reservedAddress = firstAddress(recipe, thread.capturer.values(recipe, pc, before, loaded));
            reservedBytes = loaded.clone();
        } else if (handling == Handling.STORE_IF_RESERVED) {
            keepReservation(recipe, (int) instruction.decoded().operand(), after);
        }
        thread.ran(recipe, loaded, after, read);
        if (handling == Handling.UNKNOWN_WRITES) {
            thread.cut();
            String cause = "the instruction %s at 0x%x".formatted(HexFormat.of().formatHex(recipe.code()), pc);
            journal.event(new Event.UnknownWrites(thread.space().number(), RemoteThread.NUMBER, false, cause));
        }
        return trapped && handling != Handling.TRAP ? null : stop;
    }

    /** The stub ran more than the one instruction, or we misread that. */
    private void noteGap(long pc) {
        String cause = "a step from 0x%x that ended elsewhere than at the next instruction".formatted(pc);
        thread.cut();
        journal.event(new Event.Gap(RemoteThread.NUMBER, cause));
        journal.event(new Event.UnknownWrites(thread.space().number(), RemoteThread.NUMBER, false, cause));
        thread.reload();
    }

    /**
     * Stopping a thread breaks its reservation, so a loop around a conditional store would never end. If the memory is
     * as the thread loaded it, the store is made for it.
     */
    private void keepReservation(Recipe recipe, int status, long[] after) {
        byte[] expected = reservedBytes;
        reservedBytes = null;
        long[] values = thread.capturer.values(recipe, thread.pc(), thread.registers, new byte[recipe.loggedBytes()]);
        Region region = thread.space().regionAt(reservedAddress);
        if (after[status] == 0
                || expected == null
                || firstAddress(recipe, values) != reservedAddress
                || region == null
                || !region.isWritable()
                || !Arrays.equals(expected, stub.memory.bytes(reservedAddress, expected.length))) {
            return;
        }
        ByteOrder order = stub.architecture.byteOrder();
        for (Step step : recipe.steps()) {
            if (step.op() == Op.STORE) {
                byte[] whole = new byte[Long.BYTES];
                ByteBuffer.wrap(whole).order(order).putLong(values[step.b()]);
                int from = order.equals(ByteOrder.BIG_ENDIAN) ? Long.BYTES - step.size() : 0;
                stub.memory.write(values[step.a()], Arrays.copyOfRange(whole, from, from + step.size()));
            }
        }
        stub.registers.clear(status);
        after[status] = 0;
    }

    private static long firstAddress(Recipe recipe, long[] values) {
        for (Step step : recipe.steps()) {
            if (step.op() == Op.LOAD || step.op() == Op.STORE) {
                return values[step.a()];
            }
        }
        return 0;
    }

    /** Stubs do not say what address an instruction faulted on: this is the first that it may not touch, or 0. */
    long faultAddress(Recipe recipe) {
        long pc = thread.pc();
        Region home = thread.space().regionAt(pc);
        if (home == null || !home.isExecutable()) {
            return pc;
        }
        byte[] loaded = thread.capturer.loads(recipe, pc, thread.registers, stub.memory);
        long[] values = thread.capturer.values(recipe, pc, thread.registers, loaded);
        for (Step step : recipe.steps()) {
            Op op = step.op();
            boolean writes = op == Op.STORE || op == Op.COPY || op == Op.FILL || op == Op.STORE_BULK;
            if (op == Op.COPY && !allows(values[step.b()], false)) {
                return values[step.b()];
            }
            if (writes || op == Op.LOAD || op == Op.LOAD_BULK) {
                long first = values[step.a()];
                long last = first + Math.max(0, step.size() - 1);
                for (long address : List.of(first, Math.max(first, last & -StubMemory.PAGE))) {
                    if (!allows(address, writes)) {
                        return address;
                    }
                }
            }
        }
        return 0;
    }

    private boolean allows(long address, boolean write) {
        Region region = thread.space().regionAt(address);
        return region != null && (write ? region.isWritable() : region.protection() != 0);
    }
}
