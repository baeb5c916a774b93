package dev.backstep.tests.recipes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.dec.ByteArrayCodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Cpu;
import dev.backstep.linux.Launch;
import dev.backstep.linux.ProcessMemory;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.WaitStatus;
import dev.backstep.linux.Waiter;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/** A program single-stepped by the kernel, with its registers straight from ptrace: no recipe or recorder is involved. */
final class SteppedCpu implements AutoCloseable {
    static final X86Cpu CPU = X86Cpu.of(Cpu::cpuid, Cpu.xcr0());

    private static final int SIGTRAP = 5;
    private static final long TRAP_FLAG = 1 << 8;
    private static final long RESUME_FLAG = 1 << 16;
    /** For each word up to the flags, its place in {@code user_regs_struct}. */
    private static final int[] USER_REGS = {10, 11, 12, 5, 19, 4, 13, 14, 9, 8, 7, 6, 3, 2, 1, 0, 16, 18};

    /** What a step did. */
    enum Outcome {
        RAN,
        /** A fault is pending, and the instruction had no effect. */
        FAULTED,
        /** A fault is pending after some iterations of a repeated instruction. */
        INTERRUPTED,
        EXITED
    }

    private final Ptrace ptrace = new Ptrace();
    private final Waiter waiter = new Waiter();
    private final long[] user = new long[Ptrace.REGISTER_WORDS];
    private final int pid;
    private final ProcessMemory memory;
    private WaitStatus status;

    SteppedCpu(Path program) {
        Launch.Program quiet =
                Launch.Program.of(List.of(program.toString().getBytes(UTF_8))).redirect(1, Launch.Program.NOTHING);
        pid = Launch.start(quiet, Ptrace.OPTIONS & ~0x40);
        memory = new ProcessMemory(pid);
        ptrace.readRegisters(pid, user);
    }

    private void resume(int signal) {
        if (Thread.interrupted()) {
            throw new AssertionError("ran out of time at " + next());
        }
        ptrace.resume(pid, Ptrace.Resume.STEP, signal);
        do {
            status = waiter.await();
        } while (status == null);
        if (!status.isDeath()) {
            ptrace.readRegisters(pid, user);
        }
    }

    long word(int word) {
        return user[USER_REGS[word]];
    }

    Instruction next() {
        Decoder decoder = new Decoder(64, new ByteArrayCodeReader(read(word(X86Words.RIP), 15)), 0);
        decoder.setIP(word(X86Words.RIP));
        return decoder.decode();
    }

    /** Runs one instruction, with all of its iterations, and removes what stepping shows of the trap flag. */
    Outcome step() {
        Instruction instruction = next();
        long count = word(X86Words.RCX);
        boolean signalReturn = word(X86Words.RAX) == 15;
        do {
            resume(0);
        } while (!status.isDeath() && status.stopSignal() == SIGTRAP && word(X86Words.RIP) == instruction.getIP());
        if (status.isDeath()) {
            return Outcome.EXITED;
        }
        if (status.stopSignal() != SIGTRAP) {
            return (int) word(X86Words.RCX) == (int) count ? Outcome.FAULTED : Outcome.INTERRUPTED;
        }
        if (instruction.getMnemonic() == Mnemonic.PUSHF || instruction.getMnemonic() == Mnemonic.PUSHFQ) {
            long address = word(X86Words.RSP) + 1;
            memory.write(address, new byte[] {(byte) (read(address, 1)[0] & ~1)});
        } else if (instruction.getMnemonic() == Mnemonic.CPUID) {
            // A hypervisor that emulates it may lose the trap and run the next instruction too, which is a nop.
            user[USER_REGS[X86Words.RIP]] = instruction.getNextIP();
            ptrace.writeRegisters(pid, user);
        } else if (instruction.getMnemonic() == Mnemonic.SYSCALL && !signalReturn) {
            user[USER_REGS[X86Words.R11]] &= ~TRAP_FLAG;
            ptrace.writeRegisters(pid, user);
        }
        return Outcome.RAN;
    }

    /** Delivers the pending fault, and stops before the handler's first instruction. */
    void enterHandler() {
        resume(status.stopSignal());
    }

    /** Zeros stand for what cannot be read. */
    byte[] read(long address, int length) {
        byte[] bytes = new byte[length];
        memory.read(address, bytes, 0, length);
        return bytes;
    }

    boolean isMapped(long address) {
        return memory.read(address, new byte[1], 0, 1) == 1;
    }

    long[] registers() {
        long[] words = new long[X86Words.COUNT];
        for (int word = 0; word < USER_REGS.length; word++) {
            words[word] = word(word);
        }
        words[X86Words.FLAGS] &= ~(TRAP_FLAG | RESUME_FLAG);
        words[X86Words.FS_BASE] = user[21];
        words[X86Words.GS_BASE] = user[22];
        words[X86Words.SELECTORS] = user[17] | user[20] << 16 | user[23] << 32 | user[24] << 48;
        words[X86Words.FS_GS] = user[25] | user[26] << 16;
        ByteBuffer area = ptrace.readExtendedState(pid);
        words[X86Words.MXCSR] = area.getInt(24);
        words[X86Words.X87_CONTROL] = area.getLong(0) & 0xff_ffff_ffffL;
        for (int i = 0; i < 8; i++) {
            words[X86Words.ST0 + 2 * i] = area.getLong(32 + 16 * i);
            words[X86Words.ST0 + 2 * i + 1] = area.getChar(40 + 16 * i);
        }
        for (int i = 0; i < 16; i++) {
            copy(area, 160 + 16 * i, words, X86Words.ZMM0 + 8 * i, 2);
            if (CPU.vectorBytes() >= 32) {
                copy(area, CPU.xsaveOffset(2) + 16 * i, words, X86Words.ZMM0 + 8 * i + 2, 2);
            }
            if (CPU.vectorBytes() == 64) {
                copy(area, CPU.xsaveOffset(6) + 32 * i, words, X86Words.ZMM0 + 8 * i + 4, 4);
            }
        }
        if (CPU.vectorBytes() == 64) {
            copy(area, CPU.xsaveOffset(5), words, X86Words.K0, 8);
            copy(area, CPU.xsaveOffset(7), words, X86Words.ZMM0 + 8 * 16, 8 * 16);
        }
        return words;
    }

    private static void copy(ByteBuffer area, int offset, long[] words, int first, int count) {
        for (int i = 0; i < count; i++) {
            words[first + i] = area.getLong(offset + 8 * i);
        }
    }

    @Override
    public void close() {
        memory.close();
        if (status == null || !status.isDeath()) {
            ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
            do {
                status = waiter.await();
            } while (status == null || !status.isDeath());
        }
    }
}
