package dev.backstep.tests.bench;

import java.util.List;

/** The three recording modes on the four standard workloads, as ratios to the plain run. */
final class SlowdownBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        measure(figures, Workload.STANDARD, 3, 1);
    }

    static void measure(Figures figures, List<Workload> workloads, int runs, double allowance) {
        workloads.forEach(workload ->
                figures.note(workload.name + ", plain", workload.plain().seconds(), "s"));
        measureMode(figures, workloads, "full", Workload.FULL, runs, 10 * allowance);
        measureMode(figures, workloads, "window", Workload.WINDOW, runs, 4 * allowance);
        measureMode(figures, workloads, "branch trace", Workload.BRANCH_TRACE, runs, 4 * allowance);
    }

    private static void measureMode(
            Figures figures, List<Workload> workloads, String mode, List<String> options, int runs, double limit) {
        double product = 1;
        for (Workload workload : workloads) {
            double slowdown = workload.slowdown(options, runs);
            figures.note(workload.name + ", " + mode, slowdown, "x");
            product *= slowdown;
        }
        figures.atMost("geometric mean, " + mode, Math.pow(product, 1.0 / workloads.size()), limit, "x");
    }
}
