package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LiveTest {
    private final Fixture program = Builds.of("live.c", "gcc");

    /** The source lines that a session showed, by their numbers. */
    private static List<Integer> linesShown(String output) {
        return output.lines()
                .filter(line -> line.matches("(0x\\w+\t)?\\d+\t.*"))
                .map(line -> Integer.parseInt(line.replaceFirst("^0x\\w+\t", "").split("\t", -1)[0]))
                .toList();
    }

    private List<Integer> lines(String... markers) {
        return List.of(markers).stream().map(program::lineOf).toList();
    }

    @Test
    void aProgramThatEndedUnrecordedHasNoFrameToShow() {
        Result result = Backstep.debug(
                        program.binary(), "run", "frame", "info locals", "info registers", "info threads")
                .exited(1);
        assertThat(result.err().lines())
                .containsExactly("No stack.", "No frame selected.", "The program has no registers now.");
        assertThat(result.out()).endsWith("No threads.\n");
    }

    @Test
    void aHistoryIsWalkedChangedAtItsEdgeAndSaved() {
        Path saved = Scratch.path("saved journal");
        Result result = Backstep.debug(
                        program.binary(),
                        "start",
                        "reverse-step",
                        "next",
                        "record",
                        "next",
                        "reverse-step 2",
                        "set var total = 5",
                        "print total",
                        "goto end",
                        "set var total = 100",
                        "watch total",
                        "continue",
                        "reverse-continue",
                        "delete",
                        "tbreak " + program.at("@total"),
                        "continue",
                        "record save " + saved,
                        "continue",
                        "reverse-next 3",
                        "print total",
                        "print $_exitcode")
                .exited(1);
        assertThat(result.err().lines())
                .satisfiesExactly(
                        line -> assertThat(line).contains("no history", "record"),
                        line -> assertThat(line).startsWith("The past cannot be changed"));
        assertThat(result.lines())
                .filteredOn(line -> line.matches("(added|total) \\d+"))
                .containsExactly("added 1", "added 2", "added 3", "total 103");
        assertThat(result.out())
                .containsSubsequence(
                        "$1 = 3",
                        "Old value = 100\nNew value = 103",
                        "Old value = 103\nNew value = 100",
                        "exited with code 011",
                        "$2 = 103",
                        "$3 = 9");
        for (String earlier : List.of("total", "$rbp", "*(long *) ($sp - 20000)")) {
            assertThat(Backstep.replay(saved, "origin " + earlier).succeeded().out())
                    .contains("before the kept history")
                    .doesNotContain("kernel");
        }
        Backstep.call("verify", saved).succeeded();
        assertThat(Backstep.replay(saved, "print total", "break add", "continue", "continue", "print total")
                        .succeeded()
                        .out())
                .containsSubsequence("$1 = 1", "add (n=2)", "add (n=3)", "$2 = 100");
    }

    @Test
    void aStoreThatTheDebuggerOverwritesAtOnceIsAChangeOfItsOwn() {
        String[] script = {
            "start", "record", "watch total", "continue", "set var total = 50", "continue", "writes total"
        };
        assertThat(Backstep.debug(program.binary(), script).succeeded().lines())
                .filteredOn(line -> line.contains(" -> "))
                .map(line -> line.replaceFirst(".*thread 1: ", ""))
                .containsExactly("0 -> 1", "1 -> 50 (by the debugger)", "50 -> 52");
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "btrace"})
    void aStepFromThePastRunsOnThroughTheLiveEdge(String mode) {
        String output = Backstep.debug(
                        program.binary(),
                        "start",
                        "record " + mode,
                        "tbreak " + program.at("@print"),
                        "continue",
                        "reverse-finish",
                        "next",
                        "step",
                        "reverse-next",
                        "next",
                        "reverse-next",
                        "reverse-next",
                        "record stop",
                        "step",
                        "continue")
                .succeeded()
                .out();
        assertEquals(
                lines(
                        "@first", "@print", "@first", "@second", "@add", "@second", "@third", "@second", "@first",
                        "@third", "@add"),
                linesShown(output));
        assertThat(output)
                .containsOnlyOnce("added 1\n")
                .containsOnlyOnce("added 2\n")
                .endsWith("exited normally]\n");
    }

    @Test
    void liveSteppingStopsWhereReplayDoes() {
        for (Fixture fixture : List.of(Builds.of("steps.c", "gcc"), Builds.of("jumps.cc", "g++"))) {
            String[] words = ("start " + "step ".repeat(24) + "start " + "next ".repeat(18))
                    .strip()
                    .split(" ", -1);
            assertEquals(
                    linesShown(fixture.record().replay(words)),
                    linesShown(
                            Backstep.debug(fixture.binary(), words).succeeded().out()));
        }
    }

    @Test
    void aLiveProgramStopsAtWatchpointsAndBeforeItDies() {
        Fixture watched = Builds.of("watch.c", "gcc");
        Result result = Backstep.debug(
                        watched.binary(),
                        "watch counter if counter == 7",
                        "watch message",
                        "break scoped if n == 5",
                        "run",
                        "backtrace",
                        "continue",
                        "continue",
                        "print seen",
                        "continue",
                        "next")
                .exited(1);
        assertThat(result.out())
                .containsSubsequence(
                        "Old value = 2\nNew value = 7",
                        "#0  shadow (",
                        "New value = \"kernel",
                        "Program received signal SIGSEGV",
                        "@crash",
                        "$1 = 11",
                        "Program terminated with signal SIGSEGV");
        assertEquals("The program is not being run.\n", result.err());
    }

    @ParameterizedTest
    @CsvSource({"abort.c, SIGABRT, record", "trap.c, SIGTRAP, record", "watch.c, SIGSEGV, record btrace"})
    void aFatalSignalIsReportedOnceThoughARecordingStartsBeforeItIsDelivered(
            String name, String signal, String record) {
        assertThat(Backstep.debug(Builds.of(name, "gcc").binary(), "run", record, "next")
                        .succeeded()
                        .out())
                .containsOnlyOnce("Program received signal " + signal)
                .contains("Program terminated with signal " + signal);
    }

    @Test
    void threadsAndChildrenOfALiveProgramHitBreakpointsAndAreRecorded() {
        Fixture family = Builds.of("family.c", "gcc -pthread");
        String output = Backstep.debug(
                        family.binary(),
                        "break work",
                        "run",
                        "record",
                        "continue",
                        "continue",
                        "continue",
                        "reverse-continue",
                        "reverse-continue",
                        "print who > 0")
                .succeeded()
                .out();
        assertThat(output)
                .containsSubsequence(
                        "hit Breakpoint 1",
                        "hit Breakpoint 1",
                        "Thread 4 hit Breakpoint 1, work (who=0)",
                        "Thread 4 received signal SIGSEGV",
                        "work (who=0)",
                        "hit Breakpoint 1",
                        "$1 = 1");
    }

    @Test
    void aFalseConditionOnEveryInstructionOfALineChangesNothing() {
        Fixture steps = Builds.of("steps.c", "gcc");
        try (Prompt prompt = new Prompt(steps.record())) {
            List<String> script = new ArrayList<>(List.of("break " + steps.at("@last")));
            prompt.run("tbreak " + steps.at("@indirect"), "continue");
            while (prompt.lineAfter() == steps.lineOf("@indirect")) {
                script.add("break *main + " + prompt.number("(long)$pc - (long)&main") + " if sink < 0");
                prompt.run("nexti");
            }
            script.addAll(List.of("run", "print total"));
            prompt.run("advance " + steps.at("@last"));
            assertThat(Backstep.debug(steps.binary(), script.toArray(String[]::new))
                            .succeeded()
                            .out())
                    .endsWith("$1 = " + prompt.number("total") + "\n");
        }
    }

    @Test
    void aProgramThatHasEndedCanBeRunAgain() {
        String output = Backstep.debug(
                        program.binary(),
                        "run",
                        "break add if n == 3",
                        "run",
                        "record",
                        "next",
                        "run",
                        "info record",
                        "print total")
                .succeeded()
                .out();
        assertThat(output)
                .containsSubsequence("total 6", "exited normally", "added 2", "add (n=3)", "added 2", "add (n=3)")
                .endsWith("No recording is currently active.\n$1 = 3\n");
    }

    @Test
    void aMissingProgramGivesOneLine() {
        assertThat(Backstep.run("debug", "--batch", "--", "/nonexistent").refused(2))
                .contains("/nonexistent");
    }
}
