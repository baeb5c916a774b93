package dev.backstep.tests.bench;

/** The fixed cost of a recording, the first time and once caches are filled. */
final class StartUpBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        figures.note(
                "--version",
                Timing.median(5, () -> Timing.ofBackstep("--version").succeeded())
                        .seconds(),
                "s");
        measure(figures, new Workload("true", "true"), 1);
        measure(figures, new Workload("python3 -c pass", "/usr/bin/python3", "-c", "pass"), 2);
    }

    private static void measure(Figures figures, Workload workload, double limitSeconds) {
        String what = "record -- " + workload.name;
        figures.note(
                what + ", first run", workload.recorded(Workload.FULL).timing().seconds(), "s");
        Timing later =
                Timing.median(5, () -> workload.recordAgain(Workload.FULL).timing());
        figures.atMost(what, later.seconds(), limitSeconds, "s");
    }
}
