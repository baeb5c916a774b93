package dev.backstep.tests.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("soak")
class RacesSoakTest {
    private static final String RACES = "dev.backstep.tests.hunt.Races#all";

    @ParameterizedTest
    @MethodSource(RACES)
    void failsUnderOnceInAThousandPlainRuns(Races.Race race) {
        String script =
                "failed=0; for i in $(seq 2000); do timeout 2 \"$1\" \"$2\" >/dev/null 2>&1 || failed=$((failed + 1));"
                        + " done; echo $failed";
        Result result = Run.shell(script, race.racy(), Scratch.path("plain"))
                .within(Duration.ofMinutes(10))
                .run()
                .succeeded();
        assertThat(Integer.parseInt(result.out().strip())).isLessThan(2);
    }

    @ParameterizedTest
    @MethodSource(RACES)
    void isCaughtWithinTwoHundredRunsAndFailsInTenRerunsOfTen(Races.Race race) {
        Path journal = Scratch.path("caught");
        Result hunt = race.hunt(race.racy(), 200, 1, journal).exited(1);
        System.out.println(race + ": "
                + hunt.err().lines().filter(line -> line.contains("failed")).toList());
        for (int i = 0; i < 10; i++) {
            Path again = Scratch.path("again");
            Result rerun = Backstep.run("rerun", journal, "-o", again).exited(race.exitCode());
            assertThat(rerun.err()).doesNotContain("no longer fits");
            Scratch.delete(again);
        }
    }

    @ParameterizedTest
    @MethodSource(RACES)
    void survivesFiveHundredRunsOnceCorrected(Races.Race race) {
        Path journal = Scratch.path("none");
        assertThat(race.hunt(race.fixed(), 500, 1, journal).succeeded().err()).contains("no failure in 500 runs");
        assertThat(journal).doesNotExist();
    }
}
