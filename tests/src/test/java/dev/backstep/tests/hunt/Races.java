package dev.backstep.tests.hunt;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** The racy programs, and how each one fails. */
final class Races {
    private static final List<Race> ALL = List.of(
            new Race("one-instruction", 134),
            new Race("lost-update", 1),
            new Race("check-then-use", 139),
            new Race("lock-order", 124),
            new Race("missed-wake-up", 124),
            new Race("three-threads", 134),
            new Race("two-processes", 1),
            new Race("lock-file", 1),
            new Race("sleep-as-join", 1),
            new Race("double-free", 134),
            new Race("block-copy", 134),
            new Race("sent-buffer", 134),
            new Race("spinning-queue", 134));

    private Races() {}

    record Race(String name, int exitCode) {
        Path racy() {
            return Fixture.compile("hunt/" + name + ".c", "-O1", "-pthread").binary();
        }

        Path fixed() {
            return Fixture.compile("hunt/" + name + ".c", "-O1", "-pthread", "-DFIXED")
                    .binary();
        }

        Result hunt(Path program, int runs, long firstSeed, Path journal) {
            return Backstep.command(
                            "hunt",
                            "--runs",
                            runs,
                            "--seed",
                            firstSeed,
                            "--timeout",
                            exitCode == 124 ? "6s" : "60s",
                            "-o",
                            journal,
                            "--",
                            program,
                            Scratch.path(name))
                    .within(Duration.ofMinutes(10))
                    .run();
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static List<Race> all() {
        return ALL;
    }

    static Race named(String name) {
        return ALL.stream().filter(race -> race.name().equals(name)).findFirst().orElseThrow();
    }
}
