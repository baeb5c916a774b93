package dev.backstep.tests.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

class HuntTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "one-instruction",
                "lost-update",
                "lock-order",
                "three-threads",
                "two-processes",
                "block-copy",
                "sent-buffer"
            })
    void catchesARaceAndRerunRepeatsIt(String name) {
        Races.Race race = Races.named(name);
        Path journal = Scratch.path("caught");
        Result hunt = race.hunt(race.racy(), 200, 1, journal).exited(1);
        assertThat(hunt.out()).contains("backstep replay " + journal);
        Backstep.call("verify", journal).succeeded();

        Result rerun =
                Backstep.run("rerun", journal, "-o", Scratch.path("again")).exited(race.exitCode());
        assertThat(rerun.err()).startsWith("backstep: running " + race.racy()).doesNotContain("no longer fits");
    }

    @Test
    void aCorrectedProgramSurvivesTheHuntAndTheScheduleThatBrokeIt() {
        Races.Race race = Races.named("check-then-use");
        Path none = Scratch.path("none");
        assertThat(race.hunt(race.fixed(), 20, 1, none).succeeded().err()).contains("no failure in 20 runs");
        assertThat(none).doesNotExist();

        Path journal = Scratch.path("caught");
        assertThat(race.hunt(race.racy(), 200, 1, journal).exited(1).out()).contains("SIGSEGV", "check-then-use.c");
        Backstep.run("rerun", journal, "--program", race.fixed(), "-o", Scratch.path("fixed"))
                .succeeded();
    }

    @Test
    void aSeedRepeatsItsScheduleAndSeedsDiffer() {
        Fixture program = Fixture.compile("hunt/interleave.c", "-O1", "-pthread");
        Set<String> orders = new HashSet<>();
        for (String seed : new String[] {"1", "2", "3"}) {
            orders.add(orderUnder(program, seed));
        }
        assertThat(orders).hasSize(3).contains(orderUnder(program, "2"));
    }

    @Test
    void rerunEndsEachTurnWhereAnOrdinaryRecordingDid() {
        Path journal = Scratch.path("journal");
        Result first = Backstep.run(
                "record", "-o", journal, Fixture.compile("hunt/long-turns.c").binary());
        Result again = Backstep.run("rerun", journal, "-o", Scratch.path("again"));
        assertThat(again.succeeded().out()).isEqualTo(first.succeeded().out());
        assertThat(again.err()).doesNotContain("no longer fits");
    }

    @Test
    void rerunHasTheSameArgumentsFolderEnvironmentAndInput() throws Exception {
        Path folder = Scratch.folder().toRealPath();
        Path journal = Scratch.path("first");
        String script = "read line; echo \"$line|$1|$WORD|$(pwd -P)\"; exit 3";
        Result first = Backstep.command("record", "-o", journal, "--", "sh", "-c", script, "sh", "two words")
                .in(folder)
                .env("WORD", "kept")
                .input("typed\n")
                .run()
                .exited(3);
        Result again = Backstep.command("rerun", journal, "-o", Scratch.path("again"))
                .env("WORD", "changed")
                .input("other\n")
                .run()
                .exited(3);
        assertThat(again.out()).isEqualTo(first.out()).isEqualTo("typed|two words|kept|" + folder + "\n");
    }

    @Test
    void everyRunGetsTheInputAndAShardItsOwnSeeds() throws Exception {
        Path count = Scratch.path("count");
        Path results = Scratch.path("results.xml");
        String script = "read line; echo \"$line\" >>\"$1\"; printf '<b>\\033[31m&'; [ $(wc -l <\"$1\") != 3 ]";
        Result hunt = Backstep.command(
                        "hunt",
                        "--shard",
                        "2/5",
                        "--junit",
                        results,
                        "-o",
                        Scratch.path("third"),
                        "--",
                        "sh",
                        "-c",
                        script,
                        "sh",
                        count)
                .input("same\n")
                .run()
                .exited(1);
        assertThat(Files.readAllLines(count)).containsExactly("same", "same", "same");
        assertThat(hunt.err()).contains("run 3 (seed 12) failed: exit code 1").doesNotContain("\r");

        Document xml = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(results.toFile());
        assertThat(((Element) xml.getElementsByTagName("testsuite").item(0)).getAttribute("failures"))
                .isEqualTo("1");
        assertThat(xml.getElementsByTagName("failure").item(0).getTextContent()).contains("<b>", "backstep replay");
    }

    @ParameterizedTest
    @CsvSource({
        "--shard, 9/8, 2/8",
        "--shard, half, 2/8",
        "--for, soon, 30s",
        "--timeout, 5x, 30s",
        "--max-size, big, 8G",
        "--last, -1, 100M"
    })
    void aBadValueGetsAnExampleOfTheRightForm(String option, String value, String example) {
        assertThat(Backstep.call("hunt", option + "=" + value, "--", "true").refused(2))
                .contains(value, example);
    }

    private static String orderUnder(Fixture program, String seed) {
        return Backstep.run("record", "--seed", seed, "--keep", "on-failure", "--", program.binary())
                .succeeded()
                .out();
    }
}
