package dev.backstep.linux;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import org.jspecify.annotations.Nullable;

/** Waits for the tracees of the thread that made it, and for no other child of this JVM. */
public final class Waiter {
    private static final int ANY = -1;
    private static final int NO_HANG = 1;
    private static final int ALL_OF_THIS_THREAD = 0x40000000 | 0x20000000;
    /** A real-time signal that the JVM does not use. */
    private static final int WAKE_SIGNAL = 60;

    private final NativeBuffer status = NativeBuffer.allocate(Integer.BYTES);
    private final long tid = Libc.call(Libc.GETTID, 0, 0, 0, 0);

    /** The next report, or null if there is none yet. */
    public @Nullable WaitStatus poll() {
        return await(ANY, NO_HANG);
    }

    /** The next report, or null if the wait was woken first. */
    public @Nullable WaitStatus await() {
        return await(ANY, 0);
    }

    /** The same for one tracee. The kernel finds that at once, where it would otherwise look through them all. */
    public @Nullable WaitStatus await(int tracee) {
        return await(tracee, 0);
    }

    /** Ends a wait that is under way, from any thread. One that is just starting is missed, so callers repeat it. */
    public void wake() {
        Libc.call(Libc.TGKILL, Handler.PID, tid, WAKE_SIGNAL, 0);
    }

    private @Nullable WaitStatus await(int tracee, int flags) {
        long result = Libc.call(Libc.WAIT4, tracee, status.address(), flags | ALL_OF_THIS_THREAD, 0);
        if (result == 0 || result == -Libc.EINTR || (result == -Libc.ECHILD && flags == NO_HANG)) {
            return null;
        }
        return new WaitStatus((int) Libc.require(result, "wait"), status.bytes().getInt(0));
    }

    /** Installed on first use. The signal only has to interrupt, so any harmless C function serves as its handler. */
    private static final class Handler {
        private static final NativeBuffer ACTION = NativeBuffer.allocate(256);
        static final long PID = install();

        private static long install() {
            Pointer harmless =
                    NativeLibrary.getInstance(Platform.C_LIBRARY_NAME).getFunction("getpid");
            ACTION.bytes().putLong(0, Pointer.nativeValue(harmless));
            Libc.sigaction(WAKE_SIGNAL, ACTION.address(), 0);
            return Libc.call(Libc.GETPID, 0, 0, 0, 0);
        }
    }
}
