package dev.backstep.tests.bench;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;

/** How fast a hunt goes, and that a window's cost does not grow with the run. */
final class HuntBench implements Benchmark {
    private static final int RUNS = 200;

    @Override
    public void run(Figures figures) {
        Fixture correct = Fixture.compile("hunt/lock-order.c", "-O1", "-pthread", "-DFIXED");
        Timing hunt = Timing.ofBackstep("hunt", "--runs", RUNS, "--", correct.binary())
                .succeeded();
        figures.atLeast("hunt, " + RUNS + " runs of two threads", RUNS / hunt.seconds(), 5, "runs/s");

        Window shorter = window(1_000_000_000L);
        Window longer = window(10_000_000_000L);
        figures.note("--last 100M after 1 billion instructions, memory", shorter.memory(), "MB");
        figures.atMost("--last 100M after 10 billion, memory", longer.memory(), 1.2 * shorter.memory(), "MB");
        figures.note("--last 100M after 1 billion instructions, disk", shorter.disk(), "MB");
        figures.atMost("--last 100M after 10 billion, disk", longer.disk(), 1.5 * shorter.disk(), "MB");
    }

    private record Window(double memory, double disk) {}

    private static Window window(long instructions) {
        Path journal = Scratch.path("window");
        Path busy = Fixture.compile("hunt/busy.c", "-O1").binary();
        Timing timing = Timing.ofBackstep("record", "-o", journal, Workload.WINDOW, "--", busy, instructions);
        timing.result().exited(1);
        String kilobytes =
                Run.shell("du -sk \"$1\" | cut -f1", journal).run().succeeded().out();
        Scratch.delete(journal);
        return new Window(timing.peakMegabytes(), Double.parseDouble(kilobytes) / 1024);
    }
}
