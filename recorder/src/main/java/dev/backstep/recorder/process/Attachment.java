package dev.backstep.recorder.process;

import dev.backstep.linux.Libc;
import dev.backstep.linux.LinuxException;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.Tracer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Takes hold of a running process. */
public final class Attachment {
    private Attachment() {}

    /**
     * Traces and stops every thread of a process, and returns their ids.
     *
     * @throws LinuxException if that is refused; the process then runs on as it was
     */
    public static List<Integer> stopAll(Tracer tracer, int pid) {
        int owner = ThreadStatus.process(pid);
        if (owner != pid || pid <= 0) {
            throw new LinuxException(
                    owner == 0 ? "there is no process " + pid : pid + " is a thread of process " + owner);
        }
        List<Integer> stopped = new ArrayList<>();
        Set<Integer> tried = new HashSet<>();
        // A stopped thread makes no new ones, so this ends.
        for (boolean found = true; found; ) {
            found = false;
            for (int tid : ThreadStatus.threadsOf(pid)) {
                if (!tried.add(tid) || "ZX".indexOf(ThreadStatus.state(tid)) >= 0) {
                    continue;
                }
                found = true;
                long result = tracer.ptrace.seize(tid);
                if (result == 0 && stop(tracer, tid)) {
                    stopped.add(tid == pid ? 0 : stopped.size(), tid);
                } else if (result < 0 && "ZX".indexOf(ThreadStatus.state(tid)) < 0) {
                    stopped.forEach(each -> tracer.ptrace.detach(each, 0));
                    throw new LinuxException("cannot attach to process " + pid + " (" + Libc.describe(result)
                            + "): check its owner, kernel.yama.ptrace_scope, and that no debugger is tracing it");
                }
            }
        }
        if (stopped.isEmpty()) {
            throw new LinuxException("process " + pid + " has ended");
        }
        stopped.forEach(tracer.ptrace::followEverything);
        return stopped;
    }

    private static boolean stop(Tracer tracer, int tid) {
        try {
            while (true) {
                tracer.ptrace.interrupt(tid);
                WaitStatus status = tracer.awaitFirst(tid);
                if (!status.isSignal()) {
                    return !status.isEnd();
                }
                tracer.ptrace.interrupt(tid);
                tracer.ptrace.resume(tid, Ptrace.Resume.CONTINUE, status.stopSignal());
            }
        } catch (Ptrace.GoneException e) {
            return false;
        }
    }
}
