package dev.backstep.tests.bench;

import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.prompt.Session;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Opening, searching and jumping in a journal of a billion instructions, and in one ten times as long. */
final class ReplayBench implements Benchmark {
    private static final long BILLION = 1_000_000_000;
    private static final int JUMPS = 20;

    @Override
    public void run(Figures figures) {
        Fixture fixture = Fixture.compile("bench/haystack.c", "-O1");
        measure(figures, fixture, "1G instructions", 1);
        measure(figures, fixture, "10G instructions", 10);
        for (Workload workload : Workload.STANDARD) {
            Workload.Recorded trace = workload.recorded(Workload.BRANCH_TRACE);
            Timing calls = Timing.ofBackstep("replay", trace.journal(), "--batch", "-ex", "calls exit");
            double millions = trace.instructions() / 1e6;
            figures.atLeast(
                    workload.name + ", covered by calls",
                    millions / calls.succeeded().seconds(),
                    500,
                    "M/s");
        }
    }

    private static void measure(Figures figures, Fixture fixture, String name, int scale) {
        Path journal = fixture.record(List.of(), List.of(Long.toString(scale * BILLION)))
                .journal();
        try {
            Timing opening = Timing.ofBackstep("replay", journal, "--batch", "-ex", "backtrace")
                    .succeeded();
            figures.atMost(name + ", prompt at the crash", opening.seconds(), 2, "s");
            if (scale == 1) {
                Timing calls = Timing.ofBackstep("replay", journal, "--batch", "-ex", "calls corrupt")
                        .succeeded();
                double covered = BILLION / 1e6 / (calls.seconds() - opening.seconds());
                figures.atLeast(name + ", covered by calls with no index", covered, 500, "M/s");
            }
            Timing first = Timing.ofBackstep("replay", journal, "--batch", "-ex", "watch victim", "-ex", "rc");
            if (!first.succeeded().result().out().contains(fixture.at("@guilty"))) {
                throw new AssertionError(first.result().toString());
            }
            figures.atMost(name + ", first reverse-continue", first.seconds() - opening.seconds(), 5.0 * scale, "s");
            figures.atMost(name + ", its peak memory", first.peakMegabytes(), 1024, "MB");
            indexed(figures, journal, name, scale);
        } finally {
            Scratch.delete(journal);
        }
    }

    private static void indexed(Figures figures, Path journal, String name, int scale) {
        Map<String, String> environment =
                Map.of("XDG_CACHE_HOME", Scratch.folder().toString());
        try (OpenJournal open = OpenJournal.open(journal, environment, warning -> {})) {
            Session session = new Session(open.debugger(), text -> {}, text -> {});
            seconds(session, "watch victim", "reverse-continue", "goto end");
            figures.atMost(name + ", indexed reverse-continue", seconds(session, "reverse-continue"), 0.5 * scale, "s");
            Random random = new Random(1);
            double slowest = 0;
            for (int i = 0; i < JUMPS; i++) {
                long position = (long) (random.nextDouble() * open.journal().end());
                slowest = Math.max(slowest, seconds(session, "goto " + position, "print victim"));
            }
            figures.atMost(name + ", slowest goto", 1000 * slowest, 100, "ms");
            if (scale == 1) {
                double covered = open.journal().end() / 1e6 / seconds(session, "calls corrupt");
                figures.atLeast(name + ", covered by calls once indexed", covered, 500, "M/s");
            }
        }
    }

    private static double seconds(Session session, String... commands) {
        long start = System.nanoTime();
        for (String command : commands) {
            session.run(command);
        }
        return (System.nanoTime() - start) / 1e9;
    }
}
