package dev.backstep.tests.bench;

/** Speed, size and memory of making and verifying the standard workloads' journals. */
final class JournalsBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        for (Workload workload : Workload.STANDARD) {
            String name = workload.name;
            Workload.Recorded full = workload.recorded(Workload.FULL);
            double millions = full.instructions() / 1e6;
            figures.note(name + ", instructions", millions, "M");
            figures.atLeast(
                    name + ", instructions recorded", millions / full.timing().seconds(), 200, "M/s");
            figures.atMost(name + ", full journal per instruction", full.bytesPerInstruction(), 0.5, "B");
            figures.atMost(
                    name + ", branch trace per instruction",
                    workload.recorded(Workload.BRANCH_TRACE).bytesPerInstruction(),
                    0.05,
                    "B");
            figures.atMost(name + ", recorder's peak memory", full.timing().peakMegabytes(), 1024, "MB");
            Timing verify = Timing.ofBackstep("verify", full.journal()).succeeded();
            figures.atLeast(name + ", instructions verified", millions / verify.seconds(), 100, "M/s");
            figures.atMost(name + ", verify's peak memory", verify.peakMegabytes(), 1024, "MB");
        }
    }
}
