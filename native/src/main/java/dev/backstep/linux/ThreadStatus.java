package dev.backstep.linux;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/** What /proc says of a thread. */
public final class ThreadStatus {
    private ThreadStatus() {}

    /** The scheduler's letter, such as R for running and S for asleep; X if the thread is gone. */
    public static char state(int tid) {
        String stat = read("/proc/" + tid + "/task/" + tid + "/stat");
        int nameEnd = stat.lastIndexOf(')');
        return nameEnd < 0 ? 'X' : stat.charAt(nameEnd + 2);
    }

    /** The signals that its process ignores, as a mask. */
    public static long ignoredSignals(int tid) {
        return Long.parseUnsignedLong(field(tid, "SigIgn")[0], 16);
    }

    public static long blockedSignals(int tid) {
        return Long.parseUnsignedLong(field(tid, "SigBlk")[0], 16);
    }

    /** Whether its process has been sent SIGKILL. */
    public static boolean isKilled(int tid) {
        return (Long.parseUnsignedLong(field(tid, "ShdPnd")[0], 16) & SignalInfo.bit(9)) != 0;
    }

    /** The signals that its process has handlers for. */
    public static long caughtSignals(int tid) {
        return Long.parseUnsignedLong(field(tid, "SigCgt")[0], 16);
    }

    /** Whether a thread of this JVM traces it. */
    public static boolean isOurTracee(int tid) {
        return new File("/proc/self/task/" + field(tid, "TracerPid")[0]).exists();
    }

    /** Whether it is the first process of its PID namespace. */
    public static boolean isInit(int pid) {
        String[] ids = field(pid, "NSpid");
        return ids[ids.length - 1].equals("1");
    }

    public static int effectiveUser(int tid) {
        String[] users = field(tid, "Uid");
        return Integer.parseInt(users[Math.min(1, users.length - 1)]);
    }

    /** Its process's id, or 0 if it is gone. */
    public static int process(int tid) {
        return Integer.parseInt(field(tid, "Tgid")[0]);
    }

    /** The ids of a process's threads, in rising order. */
    public static List<Integer> threadsOf(int pid) {
        String[] names = new File("/proc/" + pid + "/task").list();
        return names == null
                ? List.of()
                : Arrays.stream(names).map(Integer::valueOf).sorted().toList();
    }

    /** One of the thread's files, or nothing if it cannot be read. */
    public static byte[] file(int tid, String name) {
        return bytes("/proc/" + tid + "/" + name);
    }

    private static String[] field(int tid, String name) {
        String status = read("/proc/" + tid + "/status");
        int at = status.indexOf("\n" + name + ":\t");
        if (at < 0) {
            return new String[] {"0"};
        }
        at += name.length() + 3;
        return status.substring(at, status.indexOf('\n', at)).split("\t", -1);
    }

    private static String read(String path) {
        return new String(bytes(path), StandardCharsets.ISO_8859_1);
    }

    private static byte[] bytes(String path) {
        try (FileInputStream in = new FileInputStream(path)) {
            return in.readAllBytes();
        } catch (IOException e) {
            return new byte[0];
        }
    }
}
