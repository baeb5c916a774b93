package dev.backstep.recorder.guest;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.SignalInfo;
import dev.backstep.recorder.kernel.Space;
import dev.backstep.recorder.kernel.Task;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A traced thread. Whenever it is not running, {@link #registers} is its state as the program knows it, with nothing of
 * the recorder's in it; the real general registers are set from there each time it is resumed.
 */
public final class GuestThread implements Task {
    public static final int SIGTRAP = 5;
    public static final int SIGSEGV = 11;

    /**
     * The signals by which generated code and single steps call the recorder. Were one of them blocked at that moment,
     * the kernel would reset the program's handler. So they are never really blocked: see {@link #blockedOfOurs}.
     */
    public static final long OUR_SIGNALS = SignalInfo.bit(SIGTRAP) | SignalInfo.bit(SIGSEGV);

    /** Where a thread stands. */
    public enum State {
        /** Stopped, and may be run. */
        READY,
        IN_KERNEL,
        /** Stopped by job control. */
        SUSPENDED,
        DYING
    }

    public final GuestProcess process;
    public final long[] registers = new long[X86Words.COUNT];
    /** Signals that we took from it and sent again, with what they first said. */
    public final List<SignalInfo> resent = new ArrayList<>();
    /** Those of {@link #OUR_SIGNALS} that were sent while it believed them blocked. */
    public final List<SignalInfo> heldBack = new ArrayList<>();

    /** Its number in the journal. */
    public final int number;
    /** It changes when the thread execs, unless it was its process's first. */
    public int tid;

    public State state = State.READY;
    /** The call that it has just left, which the kernel may still restart, or -1. */
    public long lastCall = -1;
    /** Which of {@link #OUR_SIGNALS} it believes blocked. */
    public long blockedOfOurs;
    /** For a live debugger: a return or indirect jump that takes the stack pointer this high is left to the stepper. */
    public long frameBound = -1;
    /** The signal that its next turn delivers. It stays in that signal's stop until then. */
    public @Nullable SignalInfo pendingSignal;

    /** The signals that timers have sent it, and those of them that we have blocked for the current turn. */
    public long timerSignals;

    public long heldTimers;
    /** Whether its next turn is to be free of timers' signals. */
    public boolean isOwedRespite;

    public GuestThread(int number, int tid, GuestProcess process) {
        this.number = number;
        this.tid = tid;
        this.process = process;
    }

    public long pc() {
        return registers[X86Words.RIP];
    }

    /** Whether its call was interrupted, so that the kernel will either restart it or run a handler. */
    public boolean awaitsRestart() {
        long result = registers[X86Words.RAX];
        return lastCall >= 0 && result <= -512 && result >= -516 && result != -515;
    }

    @Override
    public int thread() {
        return number;
    }

    @Override
    public int process() {
        return process.number;
    }

    @Override
    public int tid() {
        return tid;
    }

    @Override
    public int pid() {
        return process.pid;
    }

    @Override
    public Space space() {
        return process.space.mappings();
    }

    @Override
    public int read(long address, byte[] into, int offset, int length) {
        return process.space.memory().read(address, into, offset, length);
    }
}
