package dev.backstep.tests.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A journal whose checksums are right and whose contents are not gets answers or plain refusals, and nothing else. */
class ForgedJournalTest {
    @Test
    void noCommandHangsOrFailsInternally() throws IOException {
        assertThat(faults(0, 100)).isEmpty();
    }

    @Test
    @Tag("soak")
    void norDoesAnyOnManyMore() throws IOException {
        assertThat(faults(100, Integer.getInteger("forgeries", 5000))).isEmpty();
    }

    private static List<String> faults(int firstSeed, int endSeed) throws IOException {
        List<String> faults = new ArrayList<>();
        int refused = 0;
        for (int seed = firstSeed; seed < endSeed; seed++) {
            Path folder = Scratch.folder();
            Path journal = folder.resolve("journal");
            Forgery.write(
                    Fixture.path("formats").resolve(seed % 3 == 0 ? "1/btrace" : "1/full"),
                    journal,
                    new Random(seed * 0x9e3779b97f4a7c15L));
            List<Result> results = assertTimeoutPreemptively(Duration.ofMinutes(2), () -> use(journal), "seed " + seed);
            refused += results.get(1).err().contains("damaged") ? 1 : 0;
            for (Result result : results) {
                for (String line : (result.err() + result.out()).split("\n", -1)) {
                    if (line.contains("internal error") || line.contains("Exception")) {
                        faults.add("seed " + seed + ", " + results.indexOf(result) + ": " + line);
                    }
                }
            }
            Scratch.delete(folder);
        }
        assertThat(refused).isBetween(1, endSeed - firstSeed - 1);
        return faults;
    }

    private static List<Result> use(Path journal) {
        return List.of(
                Backstep.call("info", journal, "--json"),
                Backstep.call("verify", journal),
                Backstep.call("history", journal),
                Backstep.call("export", journal, "--format", "perfetto", "-o", journal.resolveSibling("calls.json")),
                Backstep.replay(
                        journal,
                        "goto end",
                        "backtrace",
                        "print counter",
                        "info threads",
                        "break sum",
                        "reverse-continue",
                        "reverse-finish",
                        "next",
                        "watch counter",
                        "reverse-continue",
                        "record function-call-history /cil",
                        "record instruction-history",
                        "syscalls",
                        "writes counter",
                        "origin counter",
                        "calls sum"));
    }
}
