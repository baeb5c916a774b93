package dev.backstep.btrace.timeline;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where a journal opens: at the failure if there is one, else at the start.
 *
 * @param failure the signal that killed the thread's process there, or the timeout; null at the start
 */
public record Opening(long position, int thread, @Nullable Exit failure) {
    private static final Set<Integer> CRASHES = Set.of(
            Signals.SIGILL,
            Signals.SIGTRAP,
            Signals.SIGABRT,
            Signals.SIGBUS,
            Signals.SIGFPE,
            Signals.SIGSEGV,
            Signals.SIGSYS);
    /** Shells report a child's fatal signal as this plus its number. */
    private static final int SIGNAL_STATUS = 128;

    public static Opening of(History history) {
        Journal journal = history.journal();
        Exit exit = journal.exit();
        if (exit != null && exit.kind() == Exit.Kind.TIMEOUT) {
            return new Opening(journal.end(), threadAtEnd(history), exit);
        }
        Optional<ProcessLife> victim = victim(history, exit);
        Event.ProcessEnded ending = victim.map(process -> process.ending).orElse(null);
        if (ending != null) {
            long position = Math.min(
                    victim.orElseThrow().ended(),
                    history.timeline().thread(ending.thread()).ended());
            return new Opening(Math.max(journal.start(), position), ending.thread(), ending.exit());
        }
        if (exit != null && exit.kind() == Exit.Kind.SIGNAL) {
            return new Opening(journal.end(), threadAtEnd(history), exit);
        }
        return new Opening(journal.start(), history.runningThread(journal.start()), null);
    }

    /** The last process whose death explains how the run ended, or the one whose death that only passed on. */
    private static Optional<ProcessLife> victim(History history, @Nullable Exit exit) {
        List<ProcessLife> killed = history.timeline().allProcesses().stream()
                .filter(process -> signalOf(process) != 0
                        && process.ended() >= history.journal().start())
                .sorted(Comparator.comparingLong(ProcessLife::ended).reversed())
                .toList();
        ProcessLife victim = killed.stream()
                .filter(process -> explains(process, exit))
                .findFirst()
                .orElse(null);
        for (ProcessLife other : killed) {
            if (victim != null && other.parent() == victim.number() && passesOn(history, victim, other)) {
                victim = other;
            }
        }
        return Optional.ofNullable(victim);
    }

    private static boolean explains(ProcessLife process, @Nullable Exit exit) {
        int signal = signalOf(process);
        if (exit == null || exit.kind() == Exit.Kind.DETACHED) {
            return CRASHES.contains(signal);
        }
        if (exit.kind() == Exit.Kind.SIGNAL) {
            return process.parent() == 0;
        }
        return exit.value() != 0 && (CRASHES.contains(signal) || exit.value() == SIGNAL_STATUS + signal);
    }

    /** Wrappers such as timeout(1) kill themselves with the signal that their child died of. */
    private static boolean passesOn(History history, ProcessLife parent, ProcessLife child) {
        if (signalOf(parent) != signalOf(child) || child.ended() > parent.ended()) {
            return false;
        }
        return history.eventsAt(parent.ended()).stream()
                .noneMatch(timed -> timed.event() instanceof Event.Signal signal
                        && signal.outcome() == Event.Outcome.FATAL
                        && signal.code() > 0
                        && parent.threads().contains(signal.thread()));
    }

    private static int signalOf(ProcessLife process) {
        Exit exit = process.exit();
        return exit != null && exit.kind() == Exit.Kind.SIGNAL ? exit.value() : 0;
    }

    private static int threadAtEnd(History history) {
        long end = history.journal().end();
        int last = history.runningThread(end);
        if (history.timeline().thread(last).ended() == Timeline.NEVER) {
            return last;
        }
        List<ThreadInfo> listed = history.timeline().threads(end);
        return listed.stream().anyMatch(thread -> thread.number() == last) || listed.isEmpty()
                ? last
                : listed.get(0).number();
    }
}
