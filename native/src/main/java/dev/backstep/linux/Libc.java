package dev.backstep.linux;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;

/** The host's system calls, by their x86-64 numbers. */
public final class Libc {
    public static final int CLOSE = 3;
    public static final int MMAP = 9;
    public static final int MPROTECT = 10;
    public static final int MUNMAP = 11;
    public static final int PREAD = 17;
    public static final int PWRITE = 18;
    public static final int SCHED_YIELD = 24;
    public static final int MADVISE = 28;
    public static final int SHMGET = 29;
    public static final int SHMAT = 30;
    public static final int SHMCTL = 31;
    public static final int GETPID = 39;
    public static final int WAIT4 = 61;
    public static final int KILL = 62;
    public static final int SHMDT = 67;
    public static final int PTRACE = 101;
    public static final int GETTID = 186;
    public static final int TGKILL = 234;
    public static final int OPENAT = 257;

    public static final int ESRCH = 3;
    public static final int EINTR = 4;
    public static final int ECHILD = 10;

    static {
        Native.register(Platform.C_LIBRARY_NAME);
    }

    private Libc() {}

    /** Makes a system call, and returns its result or the negated error number. */
    public static long call(int number, long a, long b, long c, long d, long e, long f) {
        long result = syscall(number, a, b, c, d, e, f);
        return result == -1 ? -Native.getLastError() : result;
    }

    public static long call(int number, long a, long b, long c, long d) {
        return call(number, a, b, c, d, 0, 0);
    }

    /** Whether a system call's result is an error. */
    public static boolean failed(long result) {
        return result < 0 && result > -4096;
    }

    /** Passes on a system call's result, unless it is an error. */
    public static long require(long result, String what) {
        if (failed(result)) {
            throw new LinuxException(what + ": " + describe(result));
        }
        return result;
    }

    /** The text for a system call's negative result. */
    public static String describe(long result) {
        return strerror((int) -result);
    }

    static native int sigaction(int signal, long action, long old);

    static native int posix_spawn(
            int[] pid, String path, Pointer actions, long attributes, Pointer command, Pointer environment);

    static native int posix_spawn_file_actions_init(Pointer actions);

    static native int posix_spawn_file_actions_destroy(Pointer actions);

    static native int posix_spawn_file_actions_adddup2(Pointer actions, int from, int to);

    static native int posix_spawn_file_actions_addopen(Pointer actions, int to, String path, int flags, int mode);

    private static native long syscall(long number, long a, long b, long c, long d, long e, long f);

    private static native String strerror(int error);

    /** Puts machine code where this JVM can run it, for good, and returns its address. */
    static long executable(byte[] code) {
        long page = require(call(MMAP, 0, code.length, 3, 0x22, -1, 0), "mmap");
        new Pointer(page).write(0, code, 0, code.length);
        require(call(MPROTECT, page, code.length, 5, 0), "cannot make memory executable");
        return page;
    }
}
