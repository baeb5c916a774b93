package dev.backstep.tests.bench;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Running;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** What GDB adds to a search and a step, on a journal of 200 million instructions. */
final class GdbBench implements Benchmark {
    private static final String WATCH = "watch -l state.pointer";

    @Override
    public void run(Figures figures) {
        Path journal = Fixture.compile("readme/distant.c")
                .record(List.of(), List.of("100"))
                .journal();
        // The first search builds the index, which both then have.
        ownSearchSeconds(journal);
        double ours = ownSearchSeconds(journal);
        String out = Backstep.command(
                        "gdb",
                        journal,
                        "--",
                        Gdb.BATCH,
                        "-ex",
                        "python import time",
                        timed("reverse-next"),
                        timed("reverse-next"),
                        timed("reverse-next"),
                        timed("reverse-next"),
                        timed("reverse-next"),
                        "-ex",
                        WATCH,
                        timed("reverse-continue"))
                .merged()
                .run()
                .succeeded()
                .out();
        double[] seconds = Pattern.compile("took (\\S+)")
                .matcher(out)
                .results()
                .mapToDouble(time -> Double.parseDouble(time.group(1)))
                .toArray();
        if (seconds.length != 6 || !out.contains("@guilty")) {
            throw new AssertionError(out);
        }
        figures.note("our reverse-continue to a watchpoint", ours, "s");
        figures.atMost("GDB's reverse-continue, beyond ours", seconds[5] - ours, 0.5, "s");
        figures.note("GDB's first reverse-next", 1000 * seconds[0], "ms");
        figures.atMost(
                "GDB's reverse-next, the slowest of four more",
                1000 * Arrays.stream(seconds, 1, 5).max().orElseThrow(),
                100,
                "ms");
    }

    private static List<String> timed(String command) {
        return List.of("-ex", "python t = time.time(); gdb.execute('" + command + "'); print('took', time.time() - t)");
    }

    private static double ownSearchSeconds(Path journal) {
        try (Running replay = Backstep.command("replay", journal).interactive().start()) {
            // The same steps come first as under GDB, so that both searches start equally warm.
            replay.send("reverse-next\n".repeat(5) + WATCH + "\n");
            replay.await("atchpoint 1");
            long started = System.nanoTime();
            replay.send("reverse-continue\n");
            replay.await("@guilty");
            return (System.nanoTime() - started) / 1e9;
        }
    }
}
