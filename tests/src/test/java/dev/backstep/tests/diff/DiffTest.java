package dev.backstep.tests.diff;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class DiffTest {
    private static final Fixture PROGRAM = Fixture.compile("diff/branches.c");
    private static final Path GOOD = record(PROGRAM, "5", "short");

    @Test
    void findsTheBranchAndTheValuesThatDecidedIt() {
        Path bad = record(PROGRAM, "50", "a very much longer argument, for the library to work on");
        assertThat(Backstep.call("diff", GOOD, bad).exited(1).out())
                .containsSubsequence(
                        "part after judge at " + PROGRAM.at("@decide"),
                        "amount = 5 in good, 50 in bad",
                        "limits->most = 10 in both",
                        "The good run",
                        PROGRAM.at("@pass"),
                        "amount=5)",
                        "in main (",
                        "The bad run",
                        PROGRAM.at("@refuse"),
                        "amount=50)",
                        "in main (");
        JsonObject side = json(GOOD, bad, "bad");
        assertThat(side.get("function").getAsString()).isEqualTo("judge");
        assertThat(side.get("file").getAsString()).isEqualTo("branches.c");
        assertThat(Backstep.replay(bad, "goto " + side.get("position"))
                        .succeeded()
                        .out())
                .contains(side.get("line") + "\t", "@refuse");
    }

    @Test
    void libraryInternalsAndLoadAddressesAreNoDifference() {
        // Started by the loader, the program lies at another address, as it would with randomisation.
        Path moved = Backstep.record(
                        "--", "/lib64/ld-linux-x86-64.so.2", PROGRAM.binary(), "7", "a very much longer argument")
                .journal();
        assertThat(Backstep.call("diff", GOOD, moved).succeeded().out()).startsWith("No difference");
        assertThat(JsonParser.parseString(Backstep.call("diff", GOOD, GOOD, "--json")
                                .succeeded()
                                .out())
                        .toString())
                .isEqualTo("{\"good\":null,\"bad\":null}");
    }

    @Test
    void aCrashIsWhereTheBadRunEnds() {
        Path crash =
                PROGRAM.record(List.of("--mode", "btrace"), List.of("5", "!")).journal();
        assertThat(Backstep.call("diff", GOOD, crash).exited(1).out())
                .contains("dies of SIGSEGV in main at " + PROGRAM.at("@store"));
    }

    @Test
    void twoBuildsAreComparedByLineThoughTheLinesHaveMoved() throws IOException {
        String text = "/* A new heading. */\n\n"
                + Files.readString(PROGRAM.source())
                        .replace("    if (amount >", "    /* A new remark. */\n    if (amount >")
                        .replace("{10}", "{3}");
        Path source = Scratch.file("branches.c", text);
        Fixture edited = new Fixture(source, source.resolveSibling("edited"));
        Run.of("gcc", "-g", "-no-pie", "-o", edited.binary(), source).run().succeeded();
        Path bad = record(edited, "5", "short");
        assertThat(json(GOOD, bad, "good").get("line").getAsInt()).isEqualTo(PROGRAM.lineOf("@pass"));
        assertThat(json(GOOD, bad, "bad").get("line").getAsInt()).isEqualTo(edited.lineOf("@refuse"));
        assertThat(json(GOOD, bad, "bad")
                        .getAsJsonObject("values")
                        .get("limits->most")
                        .getAsString())
                .isEqualTo("3");
    }

    @Test
    void anAddedLineIsWhereTwoBuildsPart() {
        Path audited = record(Fixture.compile("diff/branches.c", "-DAUDIT"), "5", "short");
        assertThat(json(GOOD, audited, "good").get("line").getAsInt()).isEqualTo(PROGRAM.lineOf("@decide"));
        assertThat(json(GOOD, audited, "bad").get("line").getAsInt()).isEqualTo(PROGRAM.lineOf("@audit"));
    }

    @Test
    void anotherScheduleIsNoDifference() {
        Fixture threads = Fixture.compile("gdb/threads.c", "-pthread");
        assertThat(Backstep.call(
                                "diff",
                                threads.record().journal(),
                                threads.record("--chaos", "--seed", "3").journal())
                        .succeeded()
                        .out())
                .startsWith("No difference");
    }

    @Test
    void aTrimmedJournalIsRefused() {
        Path trimmed = Fixture.compile("readme/distant.c")
                .record(List.of("--last", "100k"), List.of("2"))
                .journal();
        assertThat(Backstep.call("diff", GOOD, trimmed).refused(2)).contains("keeps only the end of its run");
    }

    private static Path record(Fixture program, String... arguments) {
        return program.record(List.of(), List.of(arguments)).journal();
    }

    private static JsonObject json(Path good, Path bad, String side) {
        return JsonParser.parseString(
                        Backstep.call("diff", good, bad, "--json").exited(1).out())
                .getAsJsonObject()
                .getAsJsonObject(side);
    }
}
