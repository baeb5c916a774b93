package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class BreakpointTest {
    private static final String NO_MORE = "No more reverse-execution history.";
    private final Fixture steps = Builds.of("steps.c", "gcc");

    @Test
    void outputHasGdbsShapes() {
        Fixture program = Builds.of("steps.c", "gcc -gdwarf-4 -no-pie");
        String[] script = {
            "break factorial if n == 2",
            "tbreak " + program.at("@add4"),
            "run",
            "info breakpoints",
            "backtrace 2",
            "up",
            "down",
            "frame 2",
            "list",
            "list",
            "list -",
            "frame 0",
            "next",
            "stepi",
            "step",
            "ignore 1 2",
            "disable 1",
            "continue",
            "info breakpoints",
            "list add4",
            "list 3,5"
        };
        String gdb = Gdb.batch(program.binary(), script).replaceAll("(?m)^(\\[Thread|Using host).*\n", "");
        // In batch, GDB leaves out these two remarks.
        assertEquals(gdb, program.record().replay(script).replaceAll("(?m)^(\\(More stack|Will ignore).*\n", ""));
    }

    @Test
    void catchpointsAndWatchpointsAreListedAsGdbListsThem() {
        try (Prompt prompt = new Prompt(steps.record())) {
            prompt.run("start", "catch syscall", "catch syscall read write", "catch signal SIGINT");
            assertThat(prompt.run("info breakpoints"))
                    .contains("syscall \"<any syscall>\"", "syscalls \"read, write\"", "signal \"SIGINT\"");
            assertEquals("No watchpoints.\n", prompt.run("info watchpoints"));
            assertThat(prompt.run("watch *(int *) $sp", "info watch"))
                    .contains("hw watchpoint")
                    .doesNotContain("catch");
            assertEquals("$1 = 3\n", prompt.run("call 1 + 2"));
        }
    }

    @Test
    void aLineWithoutCodeSlidesOnlyWithinItsFunction() {
        try (Prompt prompt = new Prompt(steps.record())) {
            assertThat(prompt.run("break " + steps.at("@blank"))).endsWith("line " + steps.lineOf("@for") + ".\n");
            assertThat(prompt.refusal("break " + steps.at("@between-functions")))
                    .startsWith("No line ");
            assertEquals("Function \"absent\" not defined.", prompt.refusal("break absent"));
            assertEquals("No source file named absent.c.", prompt.refusal("break absent.c:3"));
            assertThat(prompt.refusal("break twice if absent")).startsWith("No symbol \"absent\"");
            assertThat(prompt.run("break qsort")).isEqualTo("Breakpoint 2 (qsort) pending.\n");
            assertEquals(0, prompt.position());
        }
    }

    @Test
    void runStopsAtABreakpointOnTheVeryFirstInstruction() {
        try (Prompt prompt = new Prompt(steps.record())) {
            assertThat(prompt.run("break *$pc", "goto end", "run")).contains("Breakpoint 1, ");
            assertEquals(0, prompt.position());
            assertThat(prompt.run("continue")).contains(NO_MORE);
        }
    }

    @Test
    void eachInlinedCopyIsALocationOfItsOwn() {
        try (Prompt prompt = new Prompt(Builds.of("inline.c", "gcc").record())) {
            assertThat(prompt.run("break inner")).endsWith("inner. (3 locations)\n");
            assertEquals(List.of(3, 3), List.of(hits(prompt, "continue"), hits(prompt, "reverse-continue")));
            assertThat(prompt.run("disable 1.2", "info breakpoints"))
                    .contains("<MULTIPLE>")
                    .containsPattern("1\\.2 +n ");
            assertEquals(List.of(2, 2), List.of(hits(prompt, "continue"), hits(prompt, "reverse-continue")));
        }
    }

    @Test
    void conditionsAndCountsWorkBothWaysAndAFaultyConditionStops() {
        try (Prompt prompt = new Prompt(steps.record())) {
            prompt.run("break twice if x % 4 == 3", "goto end", "reverse-continue");
            assertEquals(11, prompt.number("x"));
            prompt.run("reverse-continue 2");
            assertEquals(3, prompt.number("x"));
            assertThat(prompt.run("condition 1 *(int *)0 == x", "continue")).contains("Breakpoint 1, twice (x=4)");
            assertThat(prompt.errors).contains("condition for breakpoint 1", "Cannot access memory at address 0x0");
        }
    }

    @Test
    void commandsAndLogPointsRunAtEachHit() {
        String output = steps.record()
                .replay(
                        "break classify",
                        "commands",
                        "silent",
                        "print n",
                        "continue",
                        "end",
                        "dprintf factorial,\"n is %d\\n\", n",
                        "continue");
        assertThat(output)
                .contains("$1 = 0\n$2 = 1\n$3 = 2\nn is 4\nn is 3\nn is 2\nn is 1\n")
                .doesNotContain("Breakpoint 1,");
    }

    @Test
    void breakpointsAndWatchpointsFollowLibrariesThatShareAnAddress() {
        Fixture first = Builds.of("plugin.c", "gcc -shared -fPIC -DENTRY=first_entry -DSTATE=first_state");
        Fixture other = Builds.of("plugin.c", "gcc -shared -fPIC -DENTRY=other_entry -DSTATE=other_state");
        String a = first.binary().toString();
        Recording recording = Builds.of("loader.c", "gcc")
                .record(
                        List.of(),
                        List.of(a, "first_entry", other.binary().toString(), "other_entry", a, "first_entry"));
        try (Prompt prompt = new Prompt(recording)) {
            assertThat(prompt.run("break first_entry", "continue")).contains("first_entry (n=1)");
            long address = prompt.number("$pc");
            assertThat(prompt.run("info sharedlibrary")).contains(a);
            assertThat(prompt.run("watch first_state if first_state == 1 || first_state == 5", "continue"))
                    .contains("Old value = 0\nNew value = 1");
            assertThat(prompt.run("continue")).contains("first_entry (n=5)");
            assertThat(prompt.run("continue")).contains("Old value = 0\nNew value = 5");
            prompt.run("delete 2", "continue");
            assertThat(prompt.run("info breakpoints")).contains("<PENDING>");
            assertThat(prompt.run("tbreak other_entry", "reverse-continue")).contains("first_entry (n=5)");
            assertThat(prompt.run("reverse-continue")).contains("other_entry (n=3)");
            assertEquals(address, prompt.number("$pc"));
            assertThat(prompt.run("reverse-continue")).contains("first_entry (n=1)");
            assertThat(prompt.run("reverse-continue")).contains(NO_MORE);
        }
    }

    @Test
    void filesOfOneNameAreToldApart() {
        Fixture program = Fixture.compile(
                "control/namesakes.c",
                "./left/../left/util.c",
                Fixture.path("control/right/util.c").toString());
        try (Prompt prompt = new Prompt(program.record())) {
            assertThat(prompt.run("break util.c:3")).contains("(2 locations)");
            assertThat(prompt.run("continue")).contains("the left file");
            assertThat(prompt.run("continue")).contains("the right file");
            assertThat(prompt.run("delete", "break left/util.c:3", "goto end", "reverse-continue"))
                    .contains("the left file");
        }
    }

    @Test
    void aMissingSourceCostsOnlyItsTextAndCanBeFoundElsewhere() throws IOException {
        Path built = Files.createDirectory(Scratch.folder().resolve("built here"));
        Fixture program = Fixture.compileIn(built, "control/steps.c");
        Recording recording = Backstep.record("--", program.binary());
        Path moved = Files.move(built, built.resolveSibling("moved there"));
        String line = "" + steps.lineOf("@factorial");
        assertThat(recording.replay("tbreak " + steps.at("@after-loop"), "continue", "step"))
                .endsWith(
                        "factorial (n=4) at steps.c:" + line + "\n" + line + "\tsteps.c: No such file or directory.\n");
        assertThat(recording.replay("directory " + moved, "list factorial")).contains("@factorial");
        assertThat(recording.replay("set substitute-path '" + built + "' \"" + moved + "\"", "list factorial"))
                .contains("@factorial");
    }

    @Test
    void catchpointsStopAtTheirEventsInBothDirections() {
        Fixture jumps = Builds.of("jumps.cc", "g++");
        try (Prompt prompt = new Prompt(jumps.record())) {
            prompt.run("catch throw", "catch signal SIGUSR1", "catch syscall sigaltstack");
            List<String> stops = List.of(
                    "Catchpoint 1 (exception thrown), ",
                    "Catchpoint 2 (signal SIGUSR1), ",
                    "Catchpoint 3 (call to syscall sigaltstack), ",
                    "Catchpoint 3 (returned from syscall sigaltstack), ");
            stops.forEach(stop -> assertThat(prompt.run("continue")).contains(stop));
            assertThat(prompt.run("continue")).contains(NO_MORE);
            for (int i = stops.size() - 1; i >= 0; i--) {
                assertThat(prompt.run("reverse-continue")).contains(stops.get(i));
            }
            assertEquals(jumps.lineOf("@throw"), prompt.lineAfter("up"));
        }
    }

    private static int hits(Prompt prompt, String command) {
        int hits = 0;
        while (!prompt.run(command).contains(NO_MORE)) {
            assertThat(prompt.frames()).startsWith("inner:");
            hits++;
        }
        return hits;
    }

    @Test
    void aConditionMeansTheFunctionThatTheBreakpointWasSetIn() {
        Fixture program = Builds.of("hidden.c", "gcc -O1");
        try (Prompt prompt = new Prompt(program.record())) {
            assertThat(prompt.refusal("break " + program.at("@call") + " if extra == 7"))
                    .contains("No symbol \"extra\"");
            prompt.run(
                    "dprintf " + program.at("@call") + ",\"n is %d\\n\", n",
                    "break " + program.at("@call") + " if n == 2");
            assertThat(prompt.run("run")).contains("n is 0\nn is 1\nn is 2\n", "Breakpoint 2, main ()");
            assertEquals(2, prompt.number("n"));
        }
    }
}
