package dev.backstep.tests.bench;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Scratch;

/** A parallel build: many short processes that run the same code. */
final class MakeBench implements Benchmark {
    static final Workload MAKE = new Workload(
            "make -j2",
            "make",
            "-j2",
            "-sB",
            "-C",
            Scratch.folder(),
            "-f",
            Fixture.path("bench/project/Makefile"),
            "VPATH=" + Fixture.path("bench/project"));

    @Override
    public void run(Figures figures) {
        figures.note("make -j2, plain", MAKE.plain().seconds(), "s");
        figures.note("make -j2, full, first run", MAKE.slowdown(Workload.FULL, 1), "x");
        figures.atMost("make -j2, full", MAKE.slowdown(Workload.FULL, 3), 15, "x");
        figures.note("make -j2, window", MAKE.slowdown(Workload.WINDOW, 1), "x");
        figures.note("make -j2, branch trace, first run", MAKE.slowdown(Workload.BRANCH_TRACE, 1), "x");
        figures.note("make -j2, branch trace", MAKE.slowdown(Workload.BRANCH_TRACE, 1), "x");
    }
}
