package dev.backstep.tests.bench;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What a whole process cost, start-up included.
 *
 * @param peakMegabytes the largest resident set of the process or of any descendant that it waited for
 */
record Timing(double seconds, double cpuSeconds, double peakMegabytes, Result result) {
    /** Runs a command once, whatever its exit code. */
    static Timing of(Object... command) {
        Path usage = Scratch.path("usage");
        Run run = Backstep.isolated(Run.of("/usr/bin/time", "-o", usage, "-f", "%U %S %M", command));
        long started = System.nanoTime();
        Result result = run.within(Duration.ofMinutes(30)).run();
        double seconds = (System.nanoTime() - started) / 1e9;
        try {
            List<String> lines = Files.readAllLines(usage);
            double[] fields = Stream.of(lines.get(lines.size() - 1).split(" ", -1))
                    .mapToDouble(Double::parseDouble)
                    .toArray();
            return new Timing(seconds, fields[0] + fields[1], fields[2] / 1024, result);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Timing ofBackstep(Object... arguments) {
        return of(Backstep.LAUNCHER, arguments);
    }

    /** The run with the median time. */
    static Timing median(int runs, Supplier<Timing> run) {
        return Stream.generate(run)
                .limit(runs)
                .sorted(Comparator.comparingDouble(Timing::seconds))
                .toList()
                .get(runs / 2);
    }

    Timing succeeded() {
        result.succeeded();
        return this;
    }
}
