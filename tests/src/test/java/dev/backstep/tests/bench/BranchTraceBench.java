package dev.backstep.tests.bench;

import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;

/** How fast a branch trace is opened, searched and followed. Times are whole-process. */
final class BranchTraceBench implements Benchmark {
    private static final long EXPORTED_INSTRUCTIONS = 100_000_000;

    @Override
    public void run(Figures figures) {
        Workload.Recorded trace = Workload.GZIP.recorded(Workload.BRANCH_TRACE);
        Path journal = trace.journal();
        double millions = trace.instructions() / 1e6;
        figures.note(
                "gzip, info", Timing.ofBackstep("info", journal).succeeded().seconds(), "s");
        figures.note(
                "gzip, continue to a breakpoint at the end",
                millions / replay(journal, "break _exit", "continue"),
                "M/s");
        figures.note(
                "gzip, first backtrace just before the end",
                millions / replay(journal, "goto " + ((long) trace.instructions() - 1), "backtrace"),
                "M/s");
        figures.note(
                "gzip, first function-call-history at the end",
                millions / replay(journal, "goto end", "record function-call-history"),
                "M/s");

        Path file = Scratch.path("calls.json");
        Timing export = Timing.ofBackstep(
                        "export", journal, "--format", "perfetto", "--to", EXPORTED_INSTRUCTIONS, "-o", file)
                .succeeded();
        figures.note("gzip, timeline export", EXPORTED_INSTRUCTIONS / 1e6 / export.seconds(), "M/s");
        figures.atMost("gzip, timeline export's peak memory", export.peakMegabytes(), 1024, "MB");
        Scratch.delete(file);
    }

    private static double replay(Path journal, String first, String second) {
        return Timing.ofBackstep("replay", journal, "--batch", "-ex", first, "-ex", second)
                .succeeded()
                .seconds();
    }
}
