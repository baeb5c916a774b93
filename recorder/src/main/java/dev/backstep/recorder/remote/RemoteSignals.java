package dev.backstep.recorder.remote;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.recorder.kernel.Kernel;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Delivers signals. QEMU, told to step with a signal, also runs the handler's first instruction, so the handlers that
 * the program sets are noted and the thread is run to them.
 */
final class RemoteSignals {
    private static final long DEFAULT = 0;
    private static final long IGNORE = 1;
    private static final long RESET_ON_DELIVERY = 0x80000000L;
    private static final int NOT_MAPPED = 1;
    private static final int NOT_PERMITTED = 2;

    private static final Set<Integer> FAULTS =
            Set.of(Signals.SIGSEGV, Signals.SIGBUS, Signals.SIGILL, Signals.SIGFPE, Signals.SIGTRAP);

    /** The start of the kernel's {@code struct sigaction}. */
    record Action(long handler, long flags) {}

    private final Stub stub;
    private final RemoteThread thread;
    private final Kernel kernel;
    private final JournalWriter journal;
    private final Map<Integer, Action> actions = new HashMap<>();

    RemoteSignals(Stub stub, RemoteThread thread, Kernel kernel, JournalWriter journal) {
        this.stub = stub;
        this.thread = thread;
        this.kernel = kernel;
        this.journal = journal;
    }

    void set(int signal, Action action) {
        actions.put(signal, action);
    }

    private long handlerOf(int signal) {
        Action action = actions.get(signal);
        return action == null ? DEFAULT : action.handler;
    }

    /** Job control is left out of such a recording, so its signals count as ignored. */
    boolean isIgnored(int signal) {
        return handlerOf(signal) == IGNORE
                ? !FAULTS.contains(signal)
                : handlerOf(signal) == DEFAULT && !Signals.endsByDefault(signal);
    }

    /** Returns the next signal or the end, if one came first. */
    Stub.@Nullable Stop deliver(int signal, long address) {
        thread.endChunk();
        long interrupted = thread.pc();
        int code =
                signal != Signals.SIGSEGV ? 0 : thread.space().regionAt(address) == null ? NOT_MAPPED : NOT_PERMITTED;
        if (isIgnored(signal)) {
            journal.event(
                    new Event.Signal(RemoteThread.NUMBER, signal, code, address, interrupted, Event.Outcome.IGNORED));
            return null;
        }
        long handler = handlerOf(signal);
        boolean handled = handler != DEFAULT && handler != IGNORE;
        thread.cut();
        if (!handled) {
            kernel.finalImage(thread);
        }
        Stub.Stop stop = handled ? stub.runTo(handler, signal) : stub.step(signal);
        Event.Outcome outcome = stop.exit() == null ? Event.Outcome.HANDLED : Event.Outcome.FATAL;
        journal.event(new Event.Signal(RemoteThread.NUMBER, signal, code, address, interrupted, outcome));
        if (stop.exit() != null) {
            return stop;
        }
        actions.computeIfPresent(signal, (key, action) -> (action.flags & RESET_ON_DELIVERY) == 0 ? action : null);
        thread.reload();
        kernel.signalFrame(thread, thread.registers);
        return stop.signal() == Signals.SIGTRAP ? null : stop;
    }
}
