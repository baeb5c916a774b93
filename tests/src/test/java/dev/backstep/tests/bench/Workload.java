package dev.backstep.tests.bench;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A program to measure. Its plain run and each of its recordings are made once, and shared among benchmarks. */
final class Workload {
    static final List<String> FULL = List.of();
    static final List<String> WINDOW = List.of("--keep", "on-failure", "--last", "100M");
    static final List<String> BRANCH_TRACE = List.of("--mode", "btrace");

    private static final Path BINARY = makeInput("head -c 20000000 \"$(gcc -print-prog-name=cc1)\"");
    private static final Path TEXT = makeInput("seq 1500000 | rev");

    static final Workload GZIP = new Workload("gzip", "gzip", "-c", BINARY);
    static final Workload SQLITE =
            new Workload("sqlite", "sqlite3", ":memory:", ".read '" + Fixture.path("bench/table.sql") + "'");
    static final Workload PYTHON = new Workload("python", "/usr/bin/python3", Fixture.path("bench/tally.py"));
    static final Workload LUA = new Workload("lua", "lua5.4", Fixture.path("bench/fib.lua"));
    /** The four that the limits are stated for. */
    static final List<Workload> STANDARD = List.of(GZIP, SQLITE, PYTHON, LUA);
    /** Programs that nothing was tuned for. */
    static final List<Workload> OTHERS = List.of(
            new Workload("xz", "xz", "-T1", "-1", "-c", BINARY),
            new Workload("sort", "sort", "--parallel=1", TEXT),
            new Workload("awk", "awk", "{ n[substr($1, 1, 4)] += length($1) } END { print n[1234] }", TEXT, TEXT, TEXT),
            new Workload("perl", "perl", "-ne", "$n += length $1 if /(1\\d*7)/; END { print $n }", TEXT, TEXT, TEXT));

    final String name;
    final List<Object> command;
    private final Map<List<String>, Recorded> recordings = new HashMap<>();
    private Timing plain;

    /** A recording's cost, and its journal if one was kept. */
    record Recorded(Timing timing, Path journal) {
        double instructions() {
            return info().get("instructions").getAsDouble();
        }

        double bytesPerInstruction() {
            return info().get("bytes").getAsDouble() / instructions();
        }

        private JsonObject info() {
            return JsonParser.parseString(
                            Backstep.call("info", journal, "--json").succeeded().out())
                    .getAsJsonObject();
        }
    }

    Workload(String name, Object... command) {
        this.name = name;
        this.command = List.of(command);
    }

    /** The median of three unrecorded runs. */
    Timing plain() {
        if (plain == null) {
            plain = Timing.median(3, () -> Timing.of(command).succeeded());
        }
        return plain;
    }

    Recorded recorded(List<String> options) {
        return recordings.computeIfAbsent(options, this::recordAgain);
    }

    /**
     * The median of some recordings' slowdowns. Each is held against a plain run made just before it, as a shared machine's
     * speed drifts. The first may find no kept translations.
     */
    double slowdown(List<String> options, int runs) {
        double[] ratios = new double[runs];
        for (int i = 0; i < runs; i++) {
            double plainSeconds = Timing.of(command).succeeded().seconds();
            Recorded recorded = recordAgain(options);
            Recorded replaced = recordings.put(options, recorded);
            if (replaced != null) {
                Scratch.delete(replaced.journal());
            }
            ratios[i] = recorded.timing().seconds() / plainSeconds;
        }
        Arrays.sort(ratios);
        return ratios[runs / 2];
    }

    /** Makes a new recording, which must print what the plain run does. */
    Recorded recordAgain(List<String> options) {
        byte[] expected = plain().result().stdout();
        Path journal = Scratch.path("journal");
        Timing timing = Timing.ofBackstep("record", "-o", journal, options, "--", command)
                .succeeded();
        if (!Arrays.equals(timing.result().stdout(), expected)) {
            throw new AssertionError(name + " printed something else when recorded with " + options);
        }
        return new Recorded(timing, journal);
    }

    double slowdown(Timing timing) {
        return timing.seconds() / plain().seconds();
    }

    private static Path makeInput(String script) {
        Path file = Scratch.path("input");
        Run.shell(script + " >\"$1\"", file).run().succeeded();
        return file;
    }
}
