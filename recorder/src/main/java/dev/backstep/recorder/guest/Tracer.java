package dev.backstep.recorder.guest;

import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Libc;
import dev.backstep.linux.LinuxException;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.WaitStatus;
import dev.backstep.linux.Waiter;
import dev.backstep.recorder.kernel.Region;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Resumes threads and waits for them. It belongs to the one thread that makes every ptrace call. */
public final class Tracer {
    /** The register words that hold a system call's arguments. */
    public static final List<Integer> ARGUMENTS =
            List.of(X86Words.RDI, X86Words.RSI, X86Words.RDX, X86Words.R10, X86Words.R8, X86Words.R9);

    /**
     * The last argument of every call that we inject, by which the program's seccomp filters know it. It is a multiple
     * of the page size, as mmap wants of an offset.
     */
    public static final long PASSWORD = ThreadLocalRandom.current().nextLong(1L << 40, 1L << 50) << 12;

    public final Ptrace ptrace = new Ptrace();
    public final RegisterFiles registers;
    public final WarmUp warmUp = new WarmUp();

    private final Waiter waiter = new Waiter();
    /** Reports that came while we waited for another thread. */
    private final Deque<WaitStatus> early = new ArrayDeque<>();

    public Tracer(X86Cpu cpu) {
        registers = new RegisterFiles(ptrace, cpu);
    }

    /** The next report of any thread, or null if there is none yet. */
    public @Nullable WaitStatus poll() {
        return early.isEmpty() ? waiter.poll() : early.remove();
    }

    /** The next report of any thread, or null if the wait was woken. */
    public @Nullable WaitStatus awaitAny() {
        return early.isEmpty() ? waiter.await() : early.remove();
    }

    /** See {@link Waiter#wake}. */
    public void wake() {
        waiter.wake();
    }

    /**
     * Resumes a thread, and waits for it to stop again.
     *
     * @throws Ptrace.GoneException if its process is ending instead; the reports of that are kept for {@link #poll}
     */
    public WaitStatus run(GuestThread thread, Ptrace.Resume how, int signal) {
        ptrace.resume(thread.tid, how, signal);
        while (true) {
            // A first thread's death is reported only after the others', so theirs has to count too.
            WaitStatus status = thread.tid == thread.pid() ? waiter.await() : waiter.await(thread.tid);
            if (status == null) {
                continue;
            }
            if (status.tid() == thread.tid && !status.isEnd()) {
                return status;
            }
            early.add(status);
            if (status.isEnd() && thread.process.threads.stream().anyMatch(mate -> mate.tid == status.tid())) {
                throw new Ptrace.GoneException(thread.tid);
            }
        }
    }

    /** Waits for the first report of a thread that was just made or seized. An end is also kept for {@link #poll}. */
    public WaitStatus awaitFirst(int tid) {
        for (Iterator<WaitStatus> reports = early.iterator(); reports.hasNext(); ) {
            WaitStatus status = reports.next();
            if (status.tid() == tid) {
                if (!status.isEnd()) {
                    reports.remove();
                }
                return status;
            }
        }
        while (true) {
            WaitStatus status = waiter.await();
            if (status != null && (status.tid() != tid || status.isEnd())) {
                early.add(status);
            }
            if (status != null && status.tid() == tid) {
                return status;
            }
        }
    }

    /** Sends a thread a signal that it, or another, could not take when it first came. */
    public void resend(GuestThread thread, SignalInfo info) {
        thread.resent.add(info);
        Libc.call(Libc.TGKILL, thread.pid(), thread.tid, info.number(), 0);
    }

    /** Has a stopped thread make a system call of ours, and returns the result. Its {@code registers} stay as they are. */
    public long inject(GuestThread thread, int number, long... arguments) {
        long[] words = Arrays.copyOf(thread.registers, X86Words.MXCSR);
        words[X86Words.RIP] = syscallInstruction(thread);
        words[X86Words.RAX] = number;
        for (int i = 0; i < arguments.length; i++) {
            words[ARGUMENTS.get(i)] = arguments[i];
        }
        words[X86Words.R9] = PASSWORD;
        long mask = ptrace.signalMask(thread.tid);
        ptrace.setSignalMask(thread.tid, -1);
        registers.writeGeneral(thread.tid, words, -1);
        SignalInfo unblockable = null;
        for (int stops = 0; stops < 2; ) {
            WaitStatus status = run(thread, Ptrace.Resume.SYSCALL, 0);
            stops += status.isSyscall() ? 1 : 0;
            if (status.isSignal()) {
                unblockable = ptrace.signalInfo(thread.tid);
                if (unblockable.isFault()) {
                    throw new LinuxException("process " + thread.pid() + " cannot make a system call for us");
                }
            }
        }
        registers.readGeneral(thread.tid, words);
        ptrace.setSignalMask(thread.tid, mask);
        if (unblockable != null) {
            resend(thread, unblockable);
        }
        return words[X86Words.RAX];
    }

    /** Finds the two bytes of a syscall instruction anywhere in the program's code; the vDSO, near the top, has some. */
    public long syscallInstruction(GuestThread thread) {
        AddressSpace space = thread.process.space;
        long known = space.syscallInstruction();
        Region home = known == 0 ? null : space.mappings().regionAt(known);
        if (home != null && home.isExecutable() && (space.memory().word(known) & 0xffff) == 0x050f) {
            return known;
        }
        List<Region> regions = space.mappings().regions();
        byte[] code = new byte[1 << 14];
        for (int i = regions.size() - 1; i >= 0; i--) {
            Region region = regions.get(i);
            for (long at = region.start(); region.isExecutable() && at > 0 && at < region.end(); at += code.length) {
                int count = space.memory().read(at, code, 0, (int) Math.min(code.length, region.end() - at));
                for (int j = 0; j + 1 < count; j++) {
                    if (code[j] == 0x0f && code[j + 1] == 0x05) {
                        space.syscallInstruction(at + j);
                        return at + j;
                    }
                }
            }
        }
        throw new LinuxException("the program has no system call instruction that we could use");
    }
}
