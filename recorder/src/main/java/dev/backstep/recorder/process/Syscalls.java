package dev.backstep.recorder.process;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.ProcessMemory;
import dev.backstep.linux.Ptrace.Resume;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Pause;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.step.Stepper;
import dev.backstep.recorder.translate.QuickCalls;
import dev.backstep.recorder.translate.Translations;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes the program's system calls. Each runs from the program's own instruction, so that restarts, new threads,
 * seccomp filters and signal frames all see the addresses that they would see unrecorded.
 */
final class Syscalls {
    private static final long EINTR = -4;
    private static final long ENOSYS = -38;
    private static final long RESTART_UNLESS_HANDLED = -514;
    private static final long SIG_IGN = 1;
    private static final int MAP_FIXED = 0x10;
    private static final int AT_FDCWD = -100;
    private static final int PATH_MAX = 4096;
    private static final int PR_SET_SECCOMP = 22;
    private static final int PR_SET_SYSCALL_USER_DISPATCH = 59;
    private static final int SYS_USER_DISPATCH = 2;
    private static final int SYSCALL_BYTES = 2;

    /** The calls that need more than the kernel model does for them. */
    enum Kind {
        PLAIN(),
        MAP("mmap"),
        /** Takes an address and a length. */
        ON_RANGE("munmap", "mprotect", "pkey_mprotect", "madvise", "mseal"),
        REMAP("mremap"),
        ATTACH_SHARED("shmat"),
        SET_MASK("rt_sigprocmask"),
        SET_ACTION("rt_sigaction"),
        SIGNAL_RETURN("rt_sigreturn"),
        /** Fails with EINTR for a signal that is ignored, which reaches a thread only because it is traced. */
        WAIT("epoll_wait", "epoll_pwait", "epoll_pwait2", "rt_sigtimedwait", "semop", "semtimedop", "io_getevents"),
        /** Such a signal would also cut these short: see {@link Shields}. */
        TRANSFER(
                "read",
                "readv",
                "recvfrom",
                "recvmsg",
                "recvmmsg",
                "accept",
                "accept4",
                "connect",
                "write",
                "writev",
                "sendto",
                "sendmsg",
                "sendmmsg",
                "sendfile",
                "splice",
                "vmsplice",
                "preadv2",
                "pwritev2"),
        SPAWN("clone", "clone3", "fork", "vfork"),
        EXEC("execve", "execveat"),
        EXIT_THREAD("exit"),
        EXIT_PROCESS("exit_group"),
        YIELD("sched_yield"),
        SLEEP("nanosleep", "clock_nanosleep"),
        /** The kernel aborts a restartable sequence by its address, which generated code does not have. So it fails. */
        RSEQ("rseq"),
        FILTER("seccomp", "prctl"),
        KILL("kill", "pidfd_send_signal"),
        PTRACE("ptrace");

        @SuppressWarnings("ImmutableEnumChecker") // never changed or handed out
        private final String[] names;

        Kind(String... names) {
            this.names = names;
        }
    }

    /** A call that a thread is in. */
    record Call(Kind kind, int number, String name, long[] arguments, Kernel.Call effects, long newHandler) {}

    final LastImages images;

    private final Tracer tracer;
    private final Translations translations;
    private final Kernel kernel;
    private final ChunkLog log;
    private final Stepper stepper;
    private final ProcessTree tree;
    private final QuickCalls quickCalls;
    private final Shields shields;
    private final Consumer<String> say;
    private final SyscallTable table;
    private final Map<Integer, Kind> kinds = new HashMap<>();
    private final Map<GuestThread, Call> calls = new LinkedHashMap<>();
    private final Map<GuestThread, Loan> loans = new HashMap<>();
    private final long[] entered = new long[X86Words.COUNT];
    private boolean mayRefuseCalls;

    Syscalls(
            Toolkit tools,
            SyscallTable table,
            Kernel kernel,
            ChunkLog log,
            Stepper stepper,
            ProcessTree tree,
            QuickCalls quickCalls,
            Consumer<String> say) {
        this.quickCalls = quickCalls;
        this.tracer = tools.tracer;
        this.translations = tools.translations;
        this.table = table;
        this.kernel = kernel;
        this.log = log;
        this.stepper = stepper;
        this.tree = tree;
        this.say = say;
        shields = new Shields(tracer);
        images = new LastImages(tracer, kernel, calls);
        for (Kind kind : Kind.values()) {
            for (String name : kind.names) {
                table.number(name).ifPresent(number -> kinds.put(number, kind));
            }
        }
    }

    @Nullable
    Call callOf(GuestThread thread) {
        return calls.get(thread);
    }

    /** Whether a call of ours would go unnoticed: no seccomp mode forbids it, and it cannot disturb one that has just ended. */
    boolean canInject(GuestThread thread) {
        return !mayRefuseCalls && thread.lastCall < 0;
    }

    void forget(GuestThread thread) {
        calls.remove(thread);
        shields.forget(thread);
        endLoan(thread);
    }

    /** Puts back what we borrowed for a thread's call. After an exec, a vfork parent may still be using that memory. */
    @Nullable
    Loan endLoan(GuestThread thread) {
        Loan loan = loans.remove(thread);
        if (loan != null) {
            loan.giveBack();
        }
        return loan;
    }

    /**
     * Sends a thread into the kernel, for the call at its program counter or the one that awaits its restart, and closes
     * the open chunk. Returns what stopped it first, if something did; the chunk then stays open.
     */
    @Nullable
    Pause enter(GuestThread thread) {
        long[] registers = thread.registers;
        boolean restarts = thread.awaitsRestart();
        if (!restarts) {
            vacate(thread, kindOf(registers[X86Words.RAX]), argumentsOf(thread));
        } else {
            // The kernel restarts a call only on its way through signal handling, and a pending stop takes it there.
            tracer.ptrace.interrupt(thread.tid);
        }
        tracer.registers.storeGeneral(thread);
        WaitStatus status = tracer.run(thread, Resume.SYSCALL, 0);
        while (!status.isSyscall()) {
            if (status.isSignal()) {
                SignalInfo info = tracer.ptrace.signalInfo(thread.tid);
                if (info.number() == Signals.SIGSYS && info.code() == SYS_USER_DISPATCH && !restarts) {
                    recordDiverted(thread);
                }
                return new Pause.Signalled(info);
            } else if (status.isGroupStop()) {
                return Pause.Plain.SUSPENDED;
            }
            status = tracer.run(thread, Resume.SYSCALL, 0);
        }
        System.arraycopy(registers, 0, entered, 0, entered.length);
        long number = tracer.registers.readGeneral(thread.tid, entered);
        if (restarts) {
            log.drop();
            registers[X86Words.RIP] -= SYSCALL_BYTES;
            registers[X86Words.RAX] = number;
            log.open(thread.number, registers, 0);
        }
        entered[X86Words.RAX] = registers[X86Words.RAX];
        Form form = Objects.requireNonNull(stepper.next(thread));
        stepper.record(thread, form, entered, new byte[form.recipe().loggedBytes()]);
        log.close(registers);
        // A pending signal makes fork start again, so for that the respite lasts until it returns.
        if (kindOf(number) != Kind.SPAWN) {
            Respite.end(tracer, thread);
        }
        // int 0x80 numbers its calls as i386 does, so here they count as unknown.
        begin(thread, form.recipe().code()[form.length() - 1] == (byte) 0x80 ? -1 : (int) number);
        tree.move(thread, GuestThread.State.IN_KERNEL);
        tracer.ptrace.resume(thread.tid, Resume.SYSCALL, 0);
        return null;
    }

    /** Syscall user dispatch lets the instruction run, and raises a signal in place of the call. */
    private void recordDiverted(GuestThread thread) {
        System.arraycopy(thread.registers, 0, entered, 0, entered.length);
        tracer.registers.readGeneral(thread.tid, entered);
        if (entered[X86Words.RIP] != thread.pc()) {
            Form form = Objects.requireNonNull(stepper.next(thread));
            stepper.record(thread, form, entered, new byte[form.recipe().loggedBytes()]);
        }
    }

    /** The thread has stopped on its way out of the kernel. */
    void leave(GuestThread thread) {
        Call call = Objects.requireNonNull(calls.remove(thread));
        long[] registers = thread.registers;
        tracer.registers.loadGeneral(thread);
        log.changed(thread.number, registers);
        tree.move(thread, GuestThread.State.READY);
        long result = registers[X86Words.RAX];
        Loan loan = endLoan(thread);
        if (loan != null) {
            registers[Tracer.ARGUMENTS.get(loan.argument())] = call.arguments()[loan.argument()];
        }
        switch (call.kind()) {
            case SPAWN -> Respite.end(tracer, thread);
            case KILL -> noteKilled(call, result);
            case SET_MASK -> Masks.read(tracer, thread);
            case SET_ACTION -> setAction(thread, call, result);
            case SIGNAL_RETURN -> {
                Respite.earn(thread);
                tracer.registers.readExtended(thread.tid, registers);
                Masks.read(tracer, thread);
            }
            case WAIT -> registers[X86Words.RAX] = result == EINTR ? RESTART_UNLESS_HANDLED : result;
            case TRANSFER -> {
                result = shields.lower(thread) ? RESTART_UNLESS_HANDLED : result;
                registers[X86Words.RAX] = result;
            }
            case EXEC -> {
                tracer.registers.readExtended(thread.tid, registers);
                shields.actionsChanged(thread);
            }
            case RSEQ -> {
                result = ENOSYS;
                registers[X86Words.RAX] = result;
                registers[X86Words.RSI] = call.arguments()[1];
            }
            default -> {}
        }
        call.effects().returned(result);
    }

    private void begin(GuestThread thread, int number) {
        Kind kind = kindOf(number);
        long[] arguments = argumentsOf(thread);
        thread.process.lastActor = thread.number;
        long newHandler =
                kind == Kind.SET_ACTION ? thread.process.space.memory().word(arguments[1]) : 0;
        quickCalls.stopped(thread, number, arguments);
        Kernel.Call effects = kernel.enter(thread, number, arguments);
        calls.put(thread, new Call(kind, number, table.name(number), arguments, effects, newHandler));
        switch (kind) {
            case SET_MASK -> Masks.reveal(tracer, thread);
            case TRANSFER -> {
                if (effects.mayBlock()) {
                    shields.raise(thread);
                }
            }
            case EXEC -> {
                boolean relative = table.name(number).equals("execveat");
                Path file = relative
                        ? pathOf(thread, (int) arguments[0], arguments[1])
                        : pathOf(thread, AT_FDCWD, arguments[0]);
                // Memory is gone once an exec succeeds, so it is stored now; but not for each miss along PATH.
                if (!Files.notExists(file) || file.toString().contains("\uFFFD")) {
                    images.store(thread);
                    lend(thread, number, LeakChecks.switchOff(thread, file, arguments, relative ? 3 : 2, say));
                }
            }
            case FILTER -> {
                lend(thread, number, SeccompFilters.widen(thread, table.name(number), arguments));
                // Any later call might trap, or wait for another thread.
                if (!table.name(number).equals("prctl")
                        || arguments[0] == PR_SET_SECCOMP
                        || arguments[0] == PR_SET_SYSCALL_USER_DISPATCH) {
                    quickCalls.disable();
                    mayRefuseCalls = true;
                }
            }
            case RSEQ -> {
                entered[X86Words.RSI] = 0; // no length is valid
                tracer.registers.writeGeneral(thread.tid, entered, number);
            }

            case PTRACE ->
                say.accept("the program uses ptrace, which does not work on processes that are being recorded");
            default -> {}
        }
    }

    private Kind kindOf(long number) {
        return kinds.getOrDefault((int) number, Kind.PLAIN);
    }

    private static long[] argumentsOf(GuestThread thread) {
        long[] arguments = new long[Tracer.ARGUMENTS.size()];
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = thread.registers[Tracer.ARGUMENTS.get(i)];
        }
        return arguments;
    }

    private void vacate(GuestThread thread, Kind kind, long[] arguments) {
        if (kind == Kind.ON_RANGE || (kind == Kind.MAP && (arguments[0] != 0 || (arguments[3] & MAP_FIXED) != 0))) {
            translations.vacate(thread, arguments[0], arguments[1]);
        } else if (kind == Kind.REMAP) {
            translations.vacate(thread, arguments[0], Math.max(arguments[1], arguments[2]));
            if ((arguments[3] & 2) != 0) { // MREMAP_FIXED
                translations.vacate(thread, arguments[4], arguments[2]);
            }
        } else if (kind == Kind.ATTACH_SHARED && arguments[1] != 0) {
            translations.vacate(thread, arguments[1], Integer.MAX_VALUE);
        }
    }

    private void setAction(GuestThread thread, Call call, long result) {
        long[] arguments = call.arguments();
        if (arguments[1] != 0) {
            shields.actionsChanged(thread);
        }
        long bit = SignalInfo.bit((int) arguments[0]) & GuestThread.OUR_SIGNALS;
        if (result != 0 || bit == 0) {
            return;
        }
        GuestProcess process = thread.process;
        ProcessMemory memory = process.space.memory();
        if (arguments[2] != 0 && (process.ignoredOfOurs & bit) != 0) {
            memory.setWord(arguments[2], SIG_IGN);
        }
        if (arguments[1] != 0) {
            process.ignoredOfOurs = (process.ignoredOfOurs & ~bit) | (call.newHandler() == SIG_IGN ? bit : 0);
        }
    }

    private void lend(GuestThread thread, int number, @Nullable Loan loan) {
        if (loan != null) {
            loans.put(thread, loan);
            entered[Tracer.ARGUMENTS.get(loan.argument())] = loan.address();
            tracer.registers.writeGeneral(thread.tid, entered, number);
        }
    }

    /** SIGKILL takes a thread out of our stop. Were it given a turn, we could not tell that it had run nothing. */
    private void noteKilled(Call call, long result) {
        if (result == 0 && (int) call.arguments()[1] == Signals.SIGKILL) {
            for (GuestProcess process : tree.processes()) {
                if (ThreadStatus.isKilled(process.pid)) {
                    process.threads.forEach(thread -> tree.move(thread, GuestThread.State.DYING));
                }
            }
        }
    }

    /** Where a path of the thread's leads, as we can follow it. */
    private static Path pathOf(GuestThread thread, int folder, long address) {
        String path = new String(thread.process.space.memory().string(address, PATH_MAX), StandardCharsets.UTF_8);
        String start = path.startsWith("/") ? "root" : folder == AT_FDCWD ? "cwd" : "fd/" + folder;
        String own = "/proc/" + thread.tid;
        String full = path.startsWith("/proc/self/")
                ? own + path.substring("/proc/self".length())
                : own + "/" + start + "/" + path;
        try {
            return Path.of(full);
        } catch (InvalidPathException e) {
            return Path.of(own);
        }
    }
}
