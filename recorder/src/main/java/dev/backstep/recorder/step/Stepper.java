package dev.backstep.recorder.step;

import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Status;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.KernelPages;
import dev.backstep.linux.ProcessMemory;
import dev.backstep.linux.Ptrace.Resume;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Pause;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.log.ChunkLog;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Runs one instruction where it lies, and logs it. This is all of {@code --method step}. The translator comes here for
 * rare instructions, and after every fault, so that the program sees just the signal that the CPU would give it.
 */
public final class Stepper implements AutoCloseable {
    /** A repeated instruction with bulk data takes one position for each this many bytes, which bounds our memory. */
    public static final int BULK_PART_BYTES = 16 << 20;

    private static final int STEP_TRAP = 2;
    private static final int DIRECTION_FLAG = 1 << 10;
    private static final byte[] INT3 = {(byte) 0xcc};
    private static final int MAX_REREADS = 100;

    private final Tracer tracer;
    private final Forms forms;
    private final Catalogue catalogue;
    private final ChunkLog log;
    private final JournalWriter journal;
    private final Capturer capturer = new Capturer(ByteOrder.LITTLE_ENDIAN);
    private final byte[] code = new byte[Forms.MAX_LENGTH];
    private final long[] after = new long[X86Words.COUNT];
    private @Nullable KernelPages kernelPages;
    private boolean readVolatile;
    private StepObserver observer = StepObserver.NONE;

    public Stepper(Tracer tracer, Forms forms, Catalogue catalogue, ChunkLog log, JournalWriter journal) {
        this.tracer = tracer;
        this.forms = forms;
        this.catalogue = catalogue;
        this.log = log;
        this.journal = journal;
    }

    /** The thread's next instruction, or null if there is none that can be read. */
    public @Nullable Form next(GuestThread thread) {
        return forms.decode(code, 0, thread.read(thread.pc(), code, 0, code.length));
    }

    /** Runs the thread's next instruction into the open chunk. Returns null if it can simply go on. */
    public @Nullable Pause step(GuestThread thread) {
        Form form = next(thread);
        if (form == null) {
            return stepUnknown(thread);
        }
        Region home = thread.space().regionAt(thread.pc());
        if (form.recipe().flow() == Flow.SYSCALL && home != null && home.isExecutable()) {
            return Pause.Plain.SYSCALL;
        }
        Capturer.Memory memory = (address, into, offset, length) -> read(thread, address, into, offset, length);
        long[] before = thread.registers;
        for (int attempt = 0; ; attempt++) {
            readVolatile = false;
            byte[] loaded = capturer.loads(form.recipe(), thread.pc(), before, memory);
            Pause pause = form.isRepeated() ? repeat(thread, form) : once(thread, form);
            if (pause != null && !hasRun(form, before)) {
                if (form.instruction().isVsib() && form.instruction().getOp0Kind() == OpKind.MEMORY) {
                    closeAndNote(thread, new Event.UnknownWrites(space(thread), thread.number, false, "a scatter"));
                }
                return pause;
            }
            tracer.registers.readExtended(thread.tid, after);
            int revealing = loaded.length == 0 ? Form.NO_REGISTER : form.revealingRegister();
            if (revealing != Form.NO_REGISTER) {
                for (int i = 0; i < form.loadedBytes(); i++) {
                    loaded[i] = (byte) (after[revealing] >>> (8 * i));
                }
            } else if (readVolatile
                    && pause == null
                    && attempt < MAX_REREADS
                    && !form.writesMemory()
                    && !Arrays.equals(loaded, capturer.loads(form.recipe(), thread.pc(), before, memory))) {
                // Someone else changed the operand, before or after the instruction read it. So run it again.
                tracer.registers.writeExtended(thread.tid, before);
                continue;
            }
            hideTrapFlag(thread, form);
            return record(thread, form, after, loaded) && pause == null ? Pause.Plain.OBSERVED : pause;
        }
    }

    /** Logs an instruction that has run and left these registers, and makes them the thread's. Returns whether the observer wants the turn to end. */
    public boolean record(GuestThread thread, Form form, long[] result, byte[] loaded) {
        long[] before = thread.registers;
        byte[] logged = capturer.finish(form.recipe(), thread.pc(), before, result, loaded, thread::read, observer);
        log.append(catalogue.block(thread.pc(), new int[] {form.id()}), logged, before, result);
        System.arraycopy(result, 0, before, 0, before.length);
        thread.lastCall = -1;
        return observer.stepped(thread, form);
    }

    /** Records the word below the stack pointer, where a call that generated code had to take back has left its return address. */
    public void notePushed(GuestThread thread) {
        long address = thread.registers[X86Words.RSP] - Long.BYTES;
        byte[] word = new byte[Long.BYTES];
        thread.read(address, word, 0, word.length);
        long now = journal.position() + log.instructions();
        closeAndNote(
                thread, new Event.MemoryWritten(space(thread), thread.number, address, word, now, Event.Writer.KERNEL));
    }

    public void observe(StepObserver newObserver) {
        observer = newObserver;
    }

    @Override
    public void close() {
        if (kernelPages != null) {
            kernelPages.close();
        }
    }

    /** Traps come after their instruction, and a repeated one may have done a part; faults come before. */
    private boolean hasRun(Form form, long[] before) {
        return after[X86Words.RIP] != before[X86Words.RIP]
                || (form.isRepeated() && after[X86Words.RCX] != before[X86Words.RCX]);
    }

    /** A hypervisor that emulates cpuid may lose the single step, and let the next instruction run as well. */
    private @Nullable Pause once(GuestThread thread, Form form) {
        long next = thread.pc() + form.length();
        Region region = thread.space().regionAt(next);
        if (form.instruction().getMnemonic() != Mnemonic.CPUID
                || region == null
                || region.shared()
                || !region.isExecutable()) {
            return once(thread);
        }
        tracer.registers.writeGeneral(thread.tid, thread.registers, -1);
        return runTo(thread, next);
    }

    private @Nullable Pause once(GuestThread thread) {
        tracer.registers.writeGeneral(thread.tid, thread.registers, -1);
        return resume(thread, Resume.STEP);
    }

    private @Nullable Pause resume(GuestThread thread, Resume how) {
        WaitStatus status = tracer.run(thread, how, 0);
        while (!status.isSignal() && !status.isGroupStop()) {
            status = tracer.run(thread, how, 0);
        }
        tracer.registers.readGeneral(thread.tid, after);
        if (status.isGroupStop()) {
            return Pause.Plain.SUSPENDED;
        }
        SignalInfo info = tracer.ptrace.signalInfo(thread.tid);
        return info.number() == GuestThread.SIGTRAP && info.code() == STEP_TRAP ? null : new Pause.Signalled(info);
    }

    /** Runs a repeated string instruction to its end, or a part of it if it has too much data for one position. */
    private @Nullable Pause repeat(GuestThread thread, Form form) {
        long pc = thread.pc();
        long count = thread.registers[X86Words.RCX];
        long part = BULK_PART_BYTES / form.memoryBytes();
        boolean cut = form.recipe().bulkSteps() > 0 && form.hasWideAddresses() && Long.compareUnsigned(count, part) > 0;
        long rest = cut ? count - part : 0;
        System.arraycopy(thread.registers, 0, after, 0, after.length);
        after[X86Words.RCX] -= rest;
        tracer.registers.writeGeneral(thread.tid, after, -1);
        long next = pc + form.length();
        Pause pause;
        if (mayTrapAt(thread, next, count - rest, form.memoryBytes())) {
            pause = runTo(thread, next);
        } else {
            do {
                pause = resume(thread, Resume.STEP);
            } while (pause == null && after[X86Words.RIP] == pc);
        }
        if (cut && after[X86Words.RCX] == 0 && !hasFoundItsEnd(form)) {
            after[X86Words.RIP] = pc;
        }
        after[X86Words.RCX] += rest;
        return pause;
    }

    /**
     * A single step does one iteration; a trap after the instruction lets them all run. It cannot be a debug register,
     * which some virtual machines accept and then ignore. So it must lie where neither the instruction nor any other
     * process can see it.
     */
    private static boolean mayTrapAt(GuestThread thread, long address, long count, int elementBytes) {
        Region region = thread.space().regionAt(address);
        if (Long.compareUnsigned(count, 4) <= 0 || region == null || region.shared() || !region.isExecutable()) {
            return false;
        }
        long reach = Math.min(count < 0 ? Long.MAX_VALUE : count, 1L << 48) * elementBytes;
        boolean down = (thread.registers[X86Words.FLAGS] & DIRECTION_FLAG) != 0;
        for (int pointer : new int[] {X86Words.RSI, X86Words.RDI}) {
            long distance = down ? thread.registers[pointer] - address : address - thread.registers[pointer];
            if (distance > -elementBytes && distance < reach) {
                return false;
            }
        }
        return true;
    }

    private @Nullable Pause runTo(GuestThread thread, long address) {
        ProcessMemory memory = thread.process.space.memory();
        byte[] original = new byte[1];
        if (memory.read(address, original, 0, 1) != 1 || !memory.write(address, INT3)) {
            return resume(thread, Resume.STEP);
        }
        try {
            Pause pause = resume(thread, Resume.CONTINUE);
            if (after[X86Words.RIP] != address + 1) {
                return pause;
            }
            after[X86Words.RIP] = address;
            return null;
        } finally {
            memory.write(address, original);
        }
    }

    private boolean hasFoundItsEnd(Form form) {
        boolean compares = form.instruction().getRflagsWritten() != 0;
        boolean equal = (after[X86Words.FLAGS] & Status.ZERO) != 0;
        return compares && equal == form.instruction().getRepnePrefix();
    }

    /** Bytes that we cannot read or decode nearly always fault. If they do run, the journal says what it lacks. */
    private @Nullable Pause stepUnknown(GuestThread thread) {
        long pc = thread.pc();
        Pause pause = once(thread);
        if (pause == null || after[X86Words.RIP] != pc) {
            String cause = "code at 0x" + Long.toHexString(pc) + " that could not be read or decoded";
            closeAndNote(thread, new Event.Gap(thread.number, cause));
            log.drop();
            journal.event(new Event.UnknownWrites(space(thread), thread.number, false, cause));
            tracer.registers.load(thread);
            log.changed(thread.number, thread.registers);
            log.open(thread.number, thread.registers, 0);
        }
        return pause;
    }

    private void closeAndNote(GuestThread thread, Event event) {
        log.close(thread.registers);
        journal.event(event);
        log.open(thread.number, thread.registers, 0);
    }

    private static int space(GuestThread thread) {
        return thread.space().number();
    }

    private void hideTrapFlag(GuestThread thread, Form form) {
        int mnemonic = form.instruction().getMnemonic();
        if (mnemonic == Mnemonic.PUSHF || mnemonic == Mnemonic.PUSHFQ) {
            byte[] high = {(byte) (thread.registers[X86Words.FLAGS] >>> 8)};
            thread.process.space.memory().write(after[X86Words.RSP] + 1, high);
        }
    }

    private int read(GuestThread thread, long address, byte[] into, int offset, int length) {
        Region region = thread.space().regionAt(address);
        if (region != null && region.name().startsWith("[vvar")) {
            readVolatile = true;
            if (kernelPages == null) {
                kernelPages = new KernelPages();
            }
            return kernelPages.read(region.name(), address - region.start(), into, offset, length);
        }
        readVolatile |= region != null && region.shared();
        return thread.read(address, into, offset, length);
    }
}
