package dev.backstep.arch.syscall;

import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;

/** Signal names and numbers, which are the same on every supported architecture. */
public final class Signals {
    public static final int SIGHUP = 1;
    public static final int SIGINT = 2;
    public static final int SIGQUIT = 3;
    public static final int SIGILL = 4;
    public static final int SIGTRAP = 5;
    public static final int SIGABRT = 6;
    public static final int SIGBUS = 7;
    public static final int SIGFPE = 8;
    public static final int SIGKILL = 9;
    public static final int SIGUSR1 = 10;
    public static final int SIGSEGV = 11;
    public static final int SIGUSR2 = 12;

    public static final int SIGALRM = 14;
    public static final int SIGTERM = 15;
    public static final int SIGCHLD = 17;
    public static final int SIGCONT = 18;
    public static final int SIGSTOP = 19;
    public static final int SIGTSTP = 20;
    public static final int SIGTTIN = 21;
    public static final int SIGTTOU = 22;
    public static final int SIGURG = 23;
    public static final int SIGWINCH = 28;
    public static final int SIGSYS = 31;
    public static final int LAST = 64;

    /** From signal 1 on: the name, a space, and the description that GDB prints. */
    private static final List<String> STANDARD = List.of(
            "SIGHUP Hangup",
            "SIGINT Interrupt",
            "SIGQUIT Quit",
            "SIGILL Illegal instruction",
            "SIGTRAP Trace/breakpoint trap",
            "SIGABRT Aborted",
            "SIGBUS Bus error",
            "SIGFPE Arithmetic exception",
            "SIGKILL Killed",
            "SIGUSR1 User defined signal 1",
            "SIGSEGV Segmentation fault",
            "SIGUSR2 User defined signal 2",
            "SIGPIPE Broken pipe",
            "SIGALRM Alarm clock",
            "SIGTERM Terminated",
            "SIGSTKFLT Stack fault",
            "SIGCHLD Child status changed",
            "SIGCONT Continued",
            "SIGSTOP Stopped (signal)",
            "SIGTSTP Stopped (user)",
            "SIGTTIN Stopped (tty input)",
            "SIGTTOU Stopped (tty output)",
            "SIGURG Urgent I/O condition",
            "SIGXCPU CPU time limit exceeded",
            "SIGXFSZ File size limit exceeded",
            "SIGVTALRM Virtual timer expired",
            "SIGPROF Profiling timer expired",
            "SIGWINCH Window size changed",
            "SIGIO I/O possible",
            "SIGPWR Power fail/restart",
            "SIGSYS Bad system call");

    /** GDB's own numbers for Linux's signals 0 to 31; 143 is its unknown signal. */
    private static final int[] GDB_SIGNALS = {
        0, 1, 2, 3, 4, 5, 6, 10, 8, 9, 30, 11, 31, 13, 14, 15, 143, 20, 19, 17, 18, 21, 22, 16, 24, 25, 26, 27, 28, 23,
        32, 12
    };

    private Signals() {}

    /** Such as {@code SIGSEGV}, or {@code SIG34} for a real-time signal. */
    public static String name(int number) {
        return isStandard(number) ? STANDARD.get(number - 1).split(" ", 2)[0] : "SIG" + number;
    }

    /** Such as {@code Segmentation fault}. */
    public static String description(int number) {
        return isStandard(number) ? STANDARD.get(number - 1).split(" ", 2)[1] : "Real-time event " + number;
    }

    /** Understands {@code SIGSEGV}, {@code segv} and {@code 11}. */
    public static OptionalInt number(String text) {
        String upper = text.toUpperCase(Locale.ROOT);
        String full = upper.startsWith("SIG") ? upper : "SIG" + upper;
        for (int number = 1; number <= LAST; number++) {
            if (full.equals(name(number)) || full.equals("SIG" + number)) {
                return OptionalInt.of(number);
            }
        }
        return OptionalInt.empty();
    }

    /** Whether a signal that is neither handled nor ignored ends a process. */
    public static boolean endsByDefault(int number) {
        return switch (number) {
            case SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH -> false;
            default -> true;
        };
    }

    private static boolean isStandard(int number) {
        return number >= 1 && number <= STANDARD.size();
    }

    /** A signal's number in GDB's remote protocol. */
    public static int toGdb(int linux) {
        if (linux < GDB_SIGNALS.length) {
            return GDB_SIGNALS[linux];
        }
        return linux == 32 ? 77 : linux == LAST ? 78 : 45 + linux - 33;
    }

    /** The reverse of {@link #toGdb}; 0 for a signal that Linux lacks. */
    public static int fromGdb(int gdb) {
        int linux = LAST;
        while (linux > 0 && toGdb(linux) != gdb) {
            linux--;
        }
        return linux;
    }
}
