package dev.backstep.cli.gdb;

import dev.backstep.btrace.timeline.Opening;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.journals.Positions;
import dev.backstep.journal.Journal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which process a client is shown, and at what moment. */
final class OpeningOptions {
    @Option(names = "--at", paramLabel = "POSITION", description = "Open at start, end or a position.")
    private @Nullable String at;

    @Option(names = "--process", paramLabel = "PID", description = "Show this process of the run, from its last exec.")
    private @Nullable Integer pid;

    /** With neither option, it opens at the start or else, if asked, at the run's failure. */
    Inferior open(OpenJournal open, boolean atFailure) {
        Journal journal = open.journal();
        Timeline timeline = open.target().recorded().timeline();
        Inferior inferior;
        if (pid != null) {
            ProcessLife life = withPid(timeline, pid);
            inferior = new Inferior(open, life);
            inferior.seek(
                    at == null
                            ? inferior.programStart(inferior.lastPosition())
                            : Positions.parse(at, inferior.firstPosition(), inferior.lastPosition()));
            return inferior;
        }
        long position = at == null ? journal.start() : Positions.parse(at, journal.start(), journal.end());
        int thread = open.target().recorded().runningThread(position);
        Opening failure = open.opening();
        if (failure.failure() != null && ((at == null && atFailure) || position == failure.position())) {
            position = failure.position();
            thread = failure.thread();
        }
        inferior = new Inferior(open, timeline.process(timeline.processOf(thread)));
        inferior.seek(position);
        inferior.focusOn(thread);
        return inferior;
    }

    private static ProcessLife withPid(Timeline timeline, int pid) {
        List<ProcessLife> all = timeline.allProcesses();
        return all.stream()
                .filter(life -> life.last().info().pid() == pid)
                .reduce((earlier, later) -> later)
                .orElseThrow(() -> new CommandFailure(
                        "the journal has no process " + pid + " ('backstep info' lists its processes)"));
    }
}
