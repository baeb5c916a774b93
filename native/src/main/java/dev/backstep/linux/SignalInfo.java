package dev.backstep.linux;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The kernel's {@code siginfo_t}. */
public record SignalInfo(byte[] bytes) {
    public static final int SIZE = 128;
    /** The code of a signal from kill. */
    public static final int FROM_USER = 0;
    /** The code of a signal from the kernel that has no more exact one: a terminal's, int3, a protection fault. */
    public static final int FROM_KERNEL = 0x80;
    /** The code of a signal from tgkill. */
    public static final int FROM_TKILL = -6;

    /** SIGILL, SIGTRAP, SIGBUS, SIGFPE and SIGSEGV, as a signal mask. */
    public static final long FAULTS = bit(4) | bit(5) | bit(7) | bit(8) | bit(11);

    /** A signal's bit in a signal mask. */
    public static long bit(int signal) {
        return 1L << (signal - 1);
    }

    public int number() {
        return view().getInt(0);
    }

    public int code() {
        return view().getInt(8);
    }

    /** For a signal that a process sent, its pid. */
    public int sender() {
        return view().getInt(16);
    }

    /** Whether the instruction that the thread was running raised it. */
    public boolean isFault() {
        return (FAULTS & bit(number())) != 0 && code() > 0;
    }

    /** The faulting address, or 0. */
    public long address() {
        return isFault() ? view().getLong(16) : 0;
    }

    private ByteBuffer view() {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
