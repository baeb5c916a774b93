package dev.backstep.tests.bench;

/** Two million small system calls. */
final class SyscallsBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        Workload dd = new Workload("dd", "dd", "if=/dev/zero", "of=/dev/null", "bs=512", "count=1000000");
        figures.note("dd bs=512 count=1000000, plain", dd.plain().seconds(), "s");
        figures.atMost("dd bs=512 count=1000000, full", dd.slowdown(Workload.FULL, 3), 5, "x");
    }
}
