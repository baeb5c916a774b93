package dev.backstep.tests.bench;

/** Shows whether the slowdown holds for programs that nothing was tuned for. */
final class OtherProgramsBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        SlowdownBench.measure(figures, Workload.OTHERS, 1, 1.5);
    }
}
