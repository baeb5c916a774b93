package dev.backstep.tests.bench;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Other tools, for scale: Valgrind as bare translation, GDB's own recorder, and rr. */
final class BaselinesBench implements Benchmark {
    @Override
    public void run(Figures figures) {
        List<Workload> workloads = new ArrayList<>(Workload.STANDARD);
        workloads.add(MakeBench.MAKE);
        for (Workload workload : workloads) {
            Timing timing = Timing.of("valgrind", "-q", "--tool=none", "--trace-children=yes", workload.command)
                    .succeeded();
            figures.note(workload.name + ", valgrind --tool=none", workload.slowdown(timing), "x");
        }
        measureGdb(figures);
        if (!Run.available("rr")) {
            figures.skip("rr", "it is not installed");
        } else if (rr(List.of("true")).result().exitCode() != 0) {
            figures.skip("rr", "it does not start on this machine");
        } else {
            workloads.forEach(each -> figures.note(
                    each.name + ", rr record", each.slowdown(rr(each.command).succeeded()), "x"));
        }
    }

    private static void measureGdb(Figures figures) {
        Fixture loop = Fixture.compile("bench/loop.c", "-O1", "-fno-inline");
        Timing gdb = Timing.of(
                        "gdb",
                        Gdb.BATCH,
                        "-ex",
                        "break spin",
                        "-ex",
                        "run 10000",
                        "-ex",
                        "record full",
                        "-ex",
                        "finish",
                        "-ex",
                        "info record",
                        loop.binary())
                .succeeded();
        Matcher count = Pattern.compile("Log contains (\\d+) instructions")
                .matcher(gdb.result().out());
        if (!count.find()) {
            throw new AssertionError(gdb.result());
        }
        figures.note(
                "loop, instructions recorded by GDB's record full",
                Double.parseDouble(count.group(1)) / 1e6 / gdb.seconds(),
                "M/s");
        Workload.Recorded ours = new Workload("loop", loop.binary(), 200_000_000).recorded(Workload.FULL);
        figures.note(
                "loop, instructions recorded by backstep",
                ours.instructions() / 1e6 / ours.timing().seconds(),
                "M/s");
        Scratch.delete(ours.journal());
    }

    private static Timing rr(List<Object> command) {
        return Timing.of("rr", "record", "-o", Scratch.path("trace"), command);
    }
}
