package dev.backstep.linux;

import java.nio.ByteBuffer;

/** The ptrace requests, for the one thread that makes them all. */
public final class Ptrace {
    /** Reports system calls, new threads and processes, exec and exit, and kills the tracees if we die. */
    public static final int OPTIONS = 0x1 | 0x2 | 0x4 | 0x8 | 0x10 | 0x40 | 0x100000;

    /** The number of words in {@code user_regs_struct}. */
    public static final int REGISTER_WORDS = 27;

    private static final int GETREGS = 12;
    private static final int SETREGS = 13;
    private static final int DETACH = 17;
    private static final int SETOPTIONS = 0x4200;
    private static final int GETEVENTMSG = 0x4201;
    private static final int GETSIGINFO = 0x4202;
    private static final int SETSIGINFO = 0x4203;
    private static final int GETREGSET = 0x4204;
    private static final int SETREGSET = 0x4205;
    private static final int SEIZE = 0x4206;
    private static final int INTERRUPT = 0x4207;
    private static final int GETSIGMASK = 0x420a;
    private static final int SETSIGMASK = 0x420b;
    private static final int NT_X86_XSTATE = 0x202;

    private static final int XSTATE_LIMIT = 1 << 14;

    /** Ways to let a stopped thread go on. */
    public enum Resume {
        CONTINUE(7),
        STEP(9),
        /** Until it enters or leaves a system call. */
        SYSCALL(24),
        /** It stays in its job-control stop, and reports when that ends. */
        LISTEN(0x4208);

        private final int request;

        Resume(int request) {
            this.request = request;
        }
    }

    /** The thread is no longer in a ptrace stop: something killed it. A wait will say more. */
    public static final class GoneException extends RuntimeException {
        private static final long serialVersionUID = 1L;
        private final int tid;

        public GoneException(int tid) {
            super("thread " + tid + " was killed");
            this.tid = tid;
        }

        public int tid() {
            return tid;
        }
    }

    private final NativeBuffer small = NativeBuffer.allocate(REGISTER_WORDS * Long.BYTES);
    private final NativeBuffer xstate = NativeBuffer.allocate(XSTATE_LIMIT);
    private long xstateBytes;

    /** Starts tracing a thread without stopping it, and with no options. Returns 0 or the negated error number. */
    public long seize(int tid) {
        return Libc.call(Libc.PTRACE, SEIZE, tid, 0, 0);
    }

    /** Gives a stopped thread all the {@link #OPTIONS}. */
    public void followEverything(int tid) {
        request(SETOPTIONS, tid, 0, OPTIONS);
    }

    /** Makes the thread stop before it next runs an instruction, even if it is stopped now. */
    public void interrupt(int tid) {
        request(INTERRUPT, tid, 0, 0);
    }

    public void resume(int tid, Resume how, int signal) {
        request(how.request, tid, 0, signal);
    }

    public void detach(int tid, int signal) {
        request(DETACH, tid, 0, signal);
    }

    public void readRegisters(int tid, long[] into) {
        request(GETREGS, tid, 0, small.address());
        for (int i = 0; i < REGISTER_WORDS; i++) {
            into[i] = small.bytes().getLong(i * Long.BYTES);
        }
    }

    public void writeRegisters(int tid, long[] from) {
        for (int i = 0; i < REGISTER_WORDS; i++) {
            small.bytes().putLong(i * Long.BYTES, from[i]);
        }
        request(SETREGS, tid, 0, small.address());
    }

    /** The x87 and vector state as a standard xsave area, valid until the next call. */
    public ByteBuffer readExtendedState(int tid) {
        small.bytes().putLong(0, xstate.address()).putLong(8, XSTATE_LIMIT);
        request(GETREGSET, tid, NT_X86_XSTATE, small.address());
        xstateBytes = small.bytes().getLong(8);
        return xstate.bytes();
    }

    /** Writes back the buffer that {@link #readExtendedState} returned last. */
    public void writeExtendedState(int tid) {
        small.bytes().putLong(0, xstate.address()).putLong(8, xstateBytes);
        request(SETREGSET, tid, NT_X86_XSTATE, small.address());
    }

    public long eventMessage(int tid) {
        request(GETEVENTMSG, tid, 0, small.address());
        return small.bytes().getLong(0);
    }

    public SignalInfo signalInfo(int tid) {
        request(GETSIGINFO, tid, 0, small.address());
        byte[] bytes = new byte[SignalInfo.SIZE];
        small.bytes().get(0, bytes);
        return new SignalInfo(bytes);
    }

    public void setSignalInfo(int tid, SignalInfo info) {
        small.bytes().put(0, info.bytes());
        request(SETSIGINFO, tid, 0, small.address());
    }

    public long signalMask(int tid) {
        request(GETSIGMASK, tid, Long.BYTES, small.address());
        return small.bytes().getLong(0);
    }

    public void setSignalMask(int tid, long mask) {
        small.bytes().putLong(0, mask);
        request(SETSIGMASK, tid, Long.BYTES, small.address());
    }

    private static void request(int request, int tid, long address, long data) {
        long result = Libc.call(Libc.PTRACE, request, tid, address, data);
        if (result == -Libc.ESRCH) {
            throw new GoneException(tid);
        }
        if (result < 0) {
            throw new LinuxException("ptrace request " + request + " on thread " + tid + ": " + Libc.describe(result));
        }
    }
}
