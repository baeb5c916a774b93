package dev.backstep.recorder.process;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Exit;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.Ptrace.Resume;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.GuestThread.State;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.kernel.Task;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Acts on what the kernel reports of threads other than the one that is running the program's instructions. */
final class Lifecycle {
    private static final long CLONE_VM = 0x100;
    private static final long CLONE_VFORK = 0x4000;
    private static final long CLONE_THREAD = 0x10000;
    private static final int SET_USER_OR_GROUP = 06000;
    private static final int CODE_SELECTOR_64 = 0x33;

    private final Tracer tracer;
    private final Kernel kernel;
    private final ProcessTree tree;
    private final Syscalls syscalls;
    private final Consumer<String> say;

    /** First stops of new threads that came before their parent's report. */
    private final Map<Integer, WaitStatus> unborn = new HashMap<>();
    /** For threads that end alone, what records the stores that the kernel makes for them. */
    private final Map<GuestThread, Consumer<Task>> leaving = new HashMap<>();

    private final Set<GuestProcess> imaged = new HashSet<>();
    private final Set<GuestThread> inVfork = new HashSet<>();
    private @Nullable Exit rootExit;
    private int releasedRoot;

    Lifecycle(Tracer tracer, Kernel kernel, ProcessTree tree, Syscalls syscalls, Consumer<String> say) {
        this.tracer = tracer;
        this.kernel = kernel;
        this.tree = tree;
        this.syscalls = syscalls;
        this.say = say;
    }

    /** How the first process ended, or null if it has not. */
    @Nullable
    Exit rootExit() {
        return rootExit;
    }

    /** A process goes on unrecorded. If it is the first, it is still our child, and the run lasts until it ends. */
    void released(GuestProcess process) {
        if (process.number == 1) {
            releasedRoot = process.pid;
        }
    }

    /** Whether a thread waits for its vfork child, and cannot be interrupted. */
    boolean isInVfork(GuestThread thread) {
        return inVfork.contains(thread);
    }

    void handle(WaitStatus status) {
        try {
            GuestThread thread = tree.thread(status.tid());
            if (status.isDeath()) {
                died(status, thread);
            } else if (status.event() == WaitStatus.EXEC) {
                execed(status.tid());
            } else if (status.event() == WaitStatus.EXIT) {
                exiting(status.tid(), thread);
            } else if (thread == null) {
                unborn.put(status.tid(), status);
            } else if (status.isSyscall()) {
                inVfork.remove(thread);
                syscalls.leave(thread);
            } else if (status.event() == WaitStatus.STOP) {
                stopChanged(thread, status);
            } else {
                spawned(thread);
            }
        } catch (Ptrace.GoneException e) {
            killed(e.tid());
        }
    }

    /** A thread turned out to have been killed. Nothing else runs until the kernel has reported its end. */
    void killed(int tid) {
        GuestThread thread = tree.thread(tid);
        if (thread != null) {
            tree.move(thread, State.DYING);
        }
    }

    private void stopChanged(GuestThread thread, WaitStatus status) {
        if (thread.state != State.SUSPENDED) {
            tracer.ptrace.resume(thread.tid, Resume.SYSCALL, 0);
        } else if (status.isGroupStop()) {
            tracer.ptrace.resume(thread.tid, Resume.LISTEN, 0);
        } else {
            tree.move(thread, State.READY);
        }
    }

    private void spawned(GuestThread parent) {
        Syscalls.Call call = Objects.requireNonNull(syscalls.callOf(parent));
        int tid = (int) tracer.ptrace.eventMessage(parent.tid);
        long flags = switch (call.name()) {
            case "clone" -> call.arguments()[0];
            case "clone3" -> parent.process.space.memory().word(call.arguments()[0]);
            case "vfork" -> CLONE_VM | CLONE_VFORK;
            default -> 0;
        };
        WaitStatus first = unborn.containsKey(tid) ? unborn.remove(tid) : tracer.awaitFirst(tid);
        try {
            if (!first.isEnd()) {
                tree.spawn(parent, tid, (flags & CLONE_THREAD) != 0, (flags & CLONE_VM) != 0, call.effects());
            }
        } catch (Ptrace.GoneException e) {
            killed(e.tid());
        }
        if ((flags & CLONE_VFORK) != 0) {
            inVfork.add(parent);
        }
        tracer.ptrace.resume(parent.tid, Resume.SYSCALL, 0);
    }

    private void execed(int pid) {
        GuestThread thread = Objects.requireNonNull(tree.thread((int) tracer.ptrace.eventMessage(pid)));
        for (GuestThread other : thread.process.threads) {
            if (other != thread) {
                forget(other);
            }
        }
        syscalls.endLoan(thread);
        tree.exec(thread);
        warnOfProgram(thread);
        tracer.ptrace.resume(pid, Resume.SYSCALL, 0);
    }

    /** Says what will not work in the program that a thread has just started. */
    void warnOfProgram(GuestThread thread) {
        try {
            Path program = Path.of("/proc/" + thread.tid + "/exe");
            if (((int) Files.getAttribute(program, "unix:mode") & SET_USER_OR_GROUP) != 0
                    && ThreadStatus.effectiveUser(thread.tid) != 0) {
                say.accept("a setuid or setgid program does not get its privileges while it is being recorded");
            }
        } catch (AccessDeniedException e) {
            // It is closed to us altogether, which its first turn will say.
        } catch (IOException e) {
            say.accept("cannot inspect the program of process " + thread.pid() + ": " + e.getMessage());
        }
    }

    static boolean is64Bit(GuestThread thread) {
        return (thread.registers[X86Words.SELECTORS] & 0xffff) == CODE_SELECTOR_64;
    }

    /** The thread's memory is still there. It ends alone, or for another's exec, or with its whole process. */
    private void exiting(int tid, @Nullable GuestThread thread) {
        if (thread == null) {
            unborn.remove(tid);
            tracer.ptrace.resume(tid, Resume.CONTINUE, 0);
            return;
        }
        GuestProcess process = thread.process;
        boolean alone = isIn(thread, Syscalls.Kind.EXIT_THREAD)
                && process.threads.stream().anyMatch(other -> other != thread && other.state != State.DYING);
        if (alone) {
            leaving.put(thread, kernel.threadEnding(thread));
        } else if (process.threads.stream().noneMatch(other -> other != thread && isIn(other, Syscalls.Kind.EXEC))
                && imaged.add(process)) {
            for (GuestThread each : process.threads) {
                tree.move(each, State.DYING);
                kernel.threadEnding(each);
            }
            syscalls.images.store(thread);
        }
        tree.move(thread, State.DYING);
        tracer.ptrace.resume(tid, Resume.CONTINUE, 0);
        if (alone && tid == process.pid) {
            // A first thread's death is reported only with the last one's.
            while ("ZX".indexOf(ThreadStatus.state(tid)) < 0) {
                Libc.call(Libc.SCHED_YIELD, 0, 0, 0, 0);
            }
            left(thread);
        }
    }

    private void died(WaitStatus status, @Nullable GuestThread thread) {
        unborn.remove(status.tid());
        GuestProcess process = tree.process(status.tid());
        Exit exit = status.fatalSignal() != 0 ? Exit.signal(status.fatalSignal()) : Exit.code(status.exitCode());
        if (status.tid() == releasedRoot) {
            rootExit = exit;
        } else if (process != null) {
            process.threads.forEach(this::forget);
            imaged.remove(process);
            if (process.number == 1) {
                rootExit = exit;
            }
            tree.end(process, exit);
        } else if (thread != null && leaving.containsKey(thread)) {
            left(thread);
        } else if (thread != null) {
            tree.move(thread, State.DYING);
        }
    }

    private void left(GuestThread thread) {
        Consumer<Task> stores = Objects.requireNonNull(leaving.get(thread));
        thread.process.threads.stream()
                .filter(other -> other != thread)
                .findFirst()
                .ifPresent(stores);
        forget(thread);
        tree.end(thread);
    }

    private void forget(GuestThread thread) {
        leaving.remove(thread);
        inVfork.remove(thread);
        syscalls.forget(thread);
    }

    private boolean isIn(GuestThread thread, Syscalls.Kind kind) {
        Syscalls.Call call = syscalls.callOf(thread);
        return call != null && call.kind() == kind && thread.state == State.IN_KERNEL;
    }
}
