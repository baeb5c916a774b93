package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SteppingTest {
    private final Fixture steps = Builds.of("steps.c", "gcc");

    private static Prompt open(Fixture program, String mode) {
        return new Prompt(mode.equals("full") ? program.record() : program.record("--mode", mode));
    }

    @ParameterizedTest
    @ValueSource(strings = {"g++", "clang++", "g++ -O2", "clang++ -O2"})
    void aStepGoesThroughThunksToTheVirtualFunction(String build) {
        Fixture program = Builds.of("thunks.cc", build);
        try (Prompt prompt = new Prompt(program.record())) {
            for (String method : List.of("area", "depth", "self")) {
                prompt.run("tbreak " + program.at("@call-" + method), "continue", "step");
                assertThat(prompt.frames()).startsWith("Square::" + method + ":");
                assertEquals(3, prompt.number("side"));
                assertEquals(program.lineOf("@call-" + method), prompt.lineAfter("reverse-step"));
            }
            // Optimised, this one's thunk holds its body.
            prompt.run("tbreak " + program.at("@call-tiny"), "reverse-continue", "step");
            assertThat(prompt.frames()).contains("Square::tiny");
        }
    }

    @Test
    void rowsThatAreNoStatementsAreNeitherStopsNorVisits() {
        try (Prompt prompt = new Prompt(Fixture.compile("control/rows.s").record())) {
            List<Integer> lines = new ArrayList<>(List.of(prompt.lineAfter("break rows.c:21", "continue", "delete")));
            while (lines.get(lines.size() - 1) != 24 && lines.size() < 20) {
                lines.add(prompt.lineAfter("step"));
            }
            assertThat(lines).containsSubsequence(21, 12, 22, 12, 23, 24).doesNotContain(40);
            for (int i = lines.size() - 2; i >= 0; i--) {
                assertEquals(lines.get(i), prompt.lineAfter("reverse-step"));
            }
            assertEquals(23, prompt.lineAfter("break rows.c:23", "continue"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "btrace"})
    void finishChangesTheDepthOfARecursionByOne(String mode) {
        try (Prompt prompt = open(steps, mode)) {
            prompt.run("tbreak " + steps.at("@bottom"), "continue", "bookmark bottom", "up");
            assertThat(prompt.run("finish"))
                    .startsWith("Run till exit from #1 ")
                    .endsWith("Value returned is $1 = " + (mode.equals("full") ? "2\n" : "<unavailable>\n"));
            String level = "factorial:" + steps.lineOf("@recurse") + " ";
            String main = "main:" + steps.lineOf("@after-loop");
            assertEquals(level + level + main, prompt.frames());
            prompt.run("goto bottom", "up", "reverse-finish");
            assertEquals(level + level + main, prompt.frames());
            assertThat(prompt.run("x/i $pc")).contains("call");
            prompt.run("frame 2");
            assertEquals("\"finish\" not meaningful in the outermost frame.", prompt.refusal("finish"));
        }
    }

    @Test
    void untilPassesLoopsAndDeeperCallsButAdvanceStopsInThem() {
        try (Prompt prompt = new Prompt(steps.record())) {
            assertEquals(steps.lineOf("@for"), prompt.lineAfter("start", "advance " + steps.at("@body"), "next"));
            assertEquals(steps.lineOf("@after-loop"), prompt.lineAfter("until"));
            prompt.run("step", "bookmark outermost", "until " + steps.at("@unwind"));
            assertEquals(4, prompt.number("n"));
            prompt.run("goto outermost", "advance " + steps.at("@unwind"));
            assertEquals(2, prompt.number("n"));
            assertEquals(
                    steps.lineOf("@recurse"), prompt.lineAfter("advance twice"), "it stops when the frame returns");
        }
    }

    @Test
    void instructionStepsCountAndPassCalls() {
        try (Prompt prompt = new Prompt(steps.record())) {
            prompt.run("tbreak factorial", "continue", "reverse-finish");
            long call = prompt.position();
            long pc = prompt.number("$pc");
            assertThat(prompt.run("nexti")).matches("(?s)(0x\\w{16}\t)?" + steps.lineOf("@after-loop") + "\t.*");
            assertEquals(pc + 5, prompt.number("$pc"));
            prompt.run("reverse-nexti");
            assertEquals(call, prompt.position());
            prompt.run("stepi 1000", "set exec-direction reverse", "stepi 400", "set exec-direction forward", "rsi");
            assertEquals(call + 599, prompt.position());
            assertEquals(steps.lineOf("@bottom"), prompt.lineAfter("break " + steps.at("@bottom"), "rsi 599"));
        }
    }

    @Test
    void aBreakpointEndsAStepOnlyIfItLiesWithinIt() {
        try (Prompt prompt = new Prompt(steps.record())) {
            prompt.run("tbreak " + steps.at("@pointer"), "continue", "break factorial");
            // To find where this line begins, the search goes past it and into the earlier line's calls.
            prompt.run("reverse-next", "next", "delete", "break add4");
            assertEquals(steps.lineOf("@add4"), prompt.lineAfter("reverse-next"));
            assertEquals(steps.lineOf("@pointer"), prompt.lineAfter("next", "next", "advance " + steps.at("@pointer")));
        }
    }

    @Test
    void stepsLeaveACallbackThroughTheLibraryThatCalledIt() {
        try (Prompt prompt = new Prompt(steps.record())) {
            prompt.run("tbreak compare", "continue", "bookmark callback");
            assertEquals(steps.lineOf("@after-qsort"), prompt.lineAfter("step 2"));
            assertEquals(steps.lineOf("@qsort"), prompt.lineAfter("goto callback", "reverse-step"));
        }
    }

    @Test
    void stepsFindMainFromEitherEndOfTheHistory() {
        try (Prompt prompt = new Prompt(steps.record())) {
            assertEquals(steps.lineOf("@first"), prompt.lineAfter("next"));
            assertThat(prompt.run("reverse-step")).contains("No more reverse-execution history.");
            assertEquals(0, prompt.position());
            assertThat(prompt.run("continue")).contains("exited normally]", "No more reverse-execution history.");
            assertEquals(steps.lineOf("@last"), prompt.lineAfter("reverse-next 2"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "btrace"})
    void nextCrossesLongjmpExceptionsAndHandlers(String mode) {
        Fixture jumps = Builds.of("jumps.cc", "g++");
        try (Prompt prompt = open(jumps, mode)) {
            prompt.run("start");
            List<Integer> lines = new ArrayList<>();
            while (!lines.contains(jumps.lineOf("@last")) && lines.size() < 40) {
                lines.add(prompt.lineAfter("next"));
                assertEquals(1, prompt.debugger.stack().frames(10).size(), prompt.frames());
            }
            for (String marker : List.of("@after-longjmp", "@caught", "@after-raise", "@fault", "@after-fault")) {
                assertTrue(lines.contains(jumps.lineOf(marker)), marker + " is not among " + lines);
            }
            prompt.run("tbreak handler", "reverse-continue");
            assertThat(prompt.run("backtrace")).contains("<signal handler called>");
            assertEquals(jumps.lineOf("@after-raise"), prompt.lineAfter("next 2"));
            prompt.run("tbreak " + jumps.at("@longjmp"), "reverse-continue");
            assertThat(prompt.run("finish")).doesNotContain("Value returned");
            assertEquals("main:" + jumps.lineOf("@setjmp"), prompt.frames());
        }
    }

    @Test
    void nextPassesATailCallAndStepEntersIt() {
        Fixture program = Builds.of("inline.c", "gcc -O2");
        try (Prompt prompt = new Prompt(program.record())) {
            prompt.run("tbreak " + program.at("@tail-call"), "continue", "bookmark before");
            assertEquals(program.lineOf("@tail-callee"), prompt.lineAfter("step"));
            prompt.run("goto before", "next");
            assertThat(prompt.frames()).matches("main:\\d+");
        }
    }

    @Test
    void finishLeavesAnInlinedCallInBothDirections() {
        Fixture program = Builds.of("inline.c", "gcc");
        try (Prompt prompt = new Prompt(program.record())) {
            prompt.run("break inner", "continue", "continue", "delete", "next", "bookmark inside", "finish");
            assertThat(prompt.frames()).matches("main:\\d+");
            assertEquals(4, prompt.number("sink"));
            prompt.run("goto inside", "reverse-finish");
            assertThat(prompt.frames()).matches("main:\\d+");
            assertEquals(3, prompt.number("sink"));
        }
    }

    @Test
    void withoutAnyLinesAStepLeavesTheFunction() {
        try (Prompt prompt = new Prompt(Builds.of("steps.c", "gcc -g0").record())) {
            assertThat(prompt.run("tbreak add4", "continue", "bookmark inside", "step"))
                    .startsWith("Single stepping until exit from function add4,")
                    .endsWith(" in main ()\n");
            assertThat(prompt.run("goto inside", "reverse-step", "x/i $pc")).contains("call", "<add4>");
        }
    }

    @Test
    void aLineThatNeverEndsStopsAtTheEdgeOfHistory() {
        Fixture busy = Builds.of("busy.c", "gcc");
        Recording recording = busy.record(List.of("--mode", "btrace"), List.of("1", "spin"));
        try (Prompt prompt = new Prompt(recording)) {
            assertEquals(busy.lineOf("@spin"), prompt.lineAfter("goto end", "reverse-stepi 1000"));
            assertThat(prompt.run("step")).contains("No more reverse-execution history.");
            assertEquals(prompt.debugger.target().end(), prompt.position());
        }
    }
}
