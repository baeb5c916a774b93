package dev.backstep.recorder.remote;

import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Register;
import dev.backstep.arch.syscall.Errno;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.journal.Exit;
import dev.backstep.recorder.kernel.Kernel;
import java.util.BitSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes the program's system calls. QEMU's single step goes on past a call, so the thread is run to where the call
 * comes back. As everywhere, the instruction is logged on the way in, and the result shows in the registers after it.
 */
final class RemoteSyscalls {
    private static final Stub.Stop DETACHED = new Stub.Stop(0, Exit.DETACHED);

    private static final long CLONE_VM = 0x100;
    private static final long CLONE_VFORK = 0x4000;

    private final Stub stub;
    private final RemoteThread thread;
    private final Kernel kernel;
    private final StubInspector inspector;
    private final RemoteSignals signals;
    private final Consumer<String> say;
    private final CallingConvention convention;
    private final SyscallTable table;

    RemoteSyscalls(
            Stub stub,
            RemoteThread thread,
            Kernel kernel,
            StubInspector inspector,
            RemoteSignals signals,
            Consumer<String> say) {
        this.stub = stub;
        this.thread = thread;
        this.kernel = kernel;
        this.inspector = inspector;
        this.signals = signals;
        this.say = say;
        this.convention = stub.architecture.convention();
        this.table = stub.architecture.syscalls();
    }

    /** Returns the signal or the end that came of it, if one did. */
    Stub.@Nullable Stop call(Instructions.Known instruction) {
        CallingConvention.SyscallRegisters names = convention.syscallRegisters();
        stub.registers.readAll(thread.registers);
        long[] before = thread.registers;
        long given = instruction.decoded().operand();
        int number = (int) (given >= 0 ? given : names.number().value(before));
        long[] arguments = names.arguments().stream()
                .mapToLong(register -> register.value(before))
                .toArray();
        String name = table.name(number);
        if (leavesOneThread(name, arguments)) {
            say.accept(
                    "the recording ends at " + name + ": through a stub, only one thread of one program is recorded");
            thread.cut();
            kernel.finalImage(thread);
            return DETACHED;
        }
        long pc = thread.pc();
        long next = pc + instruction.recipe().length();
        long destination = name.endsWith("sigreturn") ? savedPc(name.startsWith("rt_")) : next;
        RemoteSignals.Action action = name.equals("rt_sigaction") && arguments[1] != 0
                ? new RemoteSignals.Action(stub.memory.pointer(arguments[1], 0), stub.memory.pointer(arguments[1], 1))
                : null;
        enter(instruction, next);
        Kernel.Call call = kernel.enter(thread, number, arguments);
        if (name.equals("exit") || name.equals("exit_group")) {
            kernel.finalImage(thread);
        }
        Stub.Stop stop = stub.runTo(destination, 0);
        // Dropping a signal that would be ignored lets a call that it interrupted go on.
        while (stop.exit() == null && signals.isIgnored(stop.signal())) {
            stop = stub.runTo(destination, 0);
        }
        if (stop.exit() != null) {
            return stop;
        }
        thread.reload();
        long result = thread.pc() == pc && destination != pc
                ? -Errno.ERESTARTSYS
                : names.result().value(thread.registers);
        if (action != null && result == 0) {
            signals.set((int) arguments[0], action);
        }
        noteFiles(name, arguments, result);
        call.returned(result);
        return stop.signal() == Signals.SIGTRAP ? null : stop;
    }

    private void enter(Instructions.Known instruction, long next) {
        Register pc = stub.architecture.registers().pc();
        long[] entered = thread.registers.clone();
        entered[pc.word()] = next;
        BitSet known = new BitSet();
        known.set(pc.word());
        thread.ran(instruction.recipe(), new byte[instruction.recipe().loggedBytes()], entered, known);
        thread.cut();
    }

    private long savedPc(boolean realTime) {
        long stackPointer = stub.architecture.registers().sp().value(thread.registers);
        return stub.memory.pointer(stackPointer + convention.savedPcOffset(realTime), 0);
    }

    /** Whether the call starts a thread or another program. A child process simply runs unrecorded. */
    private boolean leavesOneThread(String name, long[] arguments) {
        long flags = switch (name) {
            case "clone" -> arguments[stub.description.platform() == Platform.S390X ? 1 : 0];
            case "clone3" -> stub.memory.view(arguments[0], Long.BYTES).getLong(0);
            default -> 0;
        };
        return (flags & (CLONE_VM | CLONE_VFORK)) == CLONE_VM || name.startsWith("execve");
    }

    private void noteFiles(String name, long[] arguments, long result) {
        if (name.equals("open") || name.equals("openat")) {
            inspector.opened((int) result, stub.memory.string(arguments[name.equals("open") ? 0 : 1]));
        } else if (name.equals("mmap") && table.constant("mmap_indirect") != 0) {
            inspector.mapped((int) stub.memory.pointer(arguments[0], 4), stub.memory.pointer(arguments[0], 5), result);
        } else if (name.equals("mmap") || name.equals("mmap2")) {
            inspector.mapped((int) arguments[4], arguments[5] * (name.equals("mmap") ? 1 : StubMemory.PAGE), result);
        }
    }
}
