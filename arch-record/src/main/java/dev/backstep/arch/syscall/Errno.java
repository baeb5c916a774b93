package dev.backstep.arch.syscall;

import java.util.List;
import java.util.Optional;

/** Error numbers, which are the same on every supported architecture. */
public final class Errno {
    public static final int EINTR = 4;
    public static final int ENOMEM = 12;
    public static final int EFAULT = 14;

    public static final int ENOSYS = 38;

    // The first and last of the kernel's own numbers for a call that is to be restarted.
    public static final int ERESTARTSYS = 512;
    public static final int ERESTART_RESTARTBLOCK = 516;

    private Errno() {}

    /** Whether a system call's result, extended to 64 bits, is a negated error number. */
    public static boolean isError(long result) {
        return result < 0 && result >= -4095;
    }

    /** Whether a result only says that a signal or a tracer broke into the call. */
    public static boolean isInterruption(long result) {
        return result == -EINTR || (result <= -ERESTARTSYS && result >= -ERESTART_RESTARTBLOCK);
    }

    /** Such as {@code ENOENT}. */
    public static String name(int number) {
        return field(number, 1).orElse("E" + number);
    }

    /** Such as {@code No such file or directory}. */
    public static String description(int number) {
        return field(number, 2).orElse("Unknown error " + number);
    }

    private static Optional<String> field(int number, int index) {
        String start = number + " ";
        return Table.ROWS.stream()
                .filter(row -> row.startsWith(start))
                .findFirst()
                .map(row -> row.split(" ", 3)[index]);
    }

    private static final class Table {
        static final List<String> ROWS = SyscallTable.resource("errors.txt");
    }
}
