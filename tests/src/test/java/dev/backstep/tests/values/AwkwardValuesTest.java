package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Values that are huge, unreadable or hostile, or that have no debug information. */
class AwkwardValuesTest {
    private final Fixture program = Fixture.compile("values/awkward.c");

    private List<String> answers(String... commands) {
        return Transcript.ofReplay(program, program.at("@look"), List.of(commands));
    }

    @Test
    void anEnormousArrayCostsTheOtherLocalsNothing() {
        List<String> answers =
                answers("info locals", "print enormous[10000000]", "print enormous[9999999]@3", "print roomy");

        assertThat(answers.get(0)).contains("enormous = {0 <repeats 16384 times>...}", "good = 7", "wild = 0x8");
        assertThat(answers.subList(1, 3)).containsExactly("3", "{0, 3, 0}");
        assertThat(answers.get(3)).startsWith("{before = 1, room = \"start\", '\\000' <repeats 655");
    }

    @Test
    void unreadableMemoryIsNamed() {
        assertThat(answers(
                        "print *wild",
                        "print wild->key",
                        "print &wild->key",
                        "whatis wild->next->key",
                        "print unterminated"))
                .satisfiesExactly(
                        answer -> assertThat(answer).isEqualTo("Cannot access memory at address 0x8"),
                        answer -> assertThat(answer).isEqualTo("Cannot access memory at address 0x10"),
                        answer -> assertThat(answer).isEqualTo("(int *) 0x10"),
                        answer -> assertThat(answer).isEqualTo("type = int"),
                        answer -> assertThat(answer).contains("\"abc\"<error: Cannot access memory at address 0x"));
    }

    @Test
    void theProgramsTextCannotSteerTheTerminal() {
        assertThat(answers(
                        "print hostile",
                        "x/s hostile",
                        "printf \"%s\", hostile",
                        "print/c *hostile",
                        "printf \"%c\", 27"))
                .allSatisfy(answer -> assertThat(answer).contains("\\033").matches("[ -~\t]*"));
    }

    @Test
    void historyKeepsValuesAsTheyWere() {
        assertThat(answers("print sink", "next", "print sink", "print $1", "print $$2", "print $9"))
                .containsSubsequence("0", "7", "0", "0", "History has not yet reached $9.");
    }

    @Test
    void thePastCannotBeChanged() {
        List<String> answers = answers("set var good = 1", "print $rax = 1", "print good");

        assertThat(answers.subList(0, 2))
                .allSatisfy(answer -> assertThat(answer).contains("past cannot be changed"));
        assertThat(answers.get(2)).isEqualTo("7");
    }

    @Test
    void symbolsWithoutDebugInformationHaveAnAddressButNoType() {
        Fixture bare = Fixture.compile("values/awkward.c", "-g0", "-no-pie");
        List<String> commands = List.of(
                "print counter",
                "print &counter",
                "print *(long *)&counter",
                "print (long)counter",
                "x/gd &counter",
                "print main",
                "print &main",
                "whatis counter",
                "info address counter",
                "info locals",
                "print (int)per_thread",
                "disassemble main");

        assertThat(Transcript.ofReplay(bare, "main", commands)).isEqualTo(Transcript.ofGdb(bare, "main", commands));
    }

    @Test
    void aBranchTraceHasNoPastData() {
        String out = program.record("--mode", "btrace")
                .replay(
                        "break " + program.at("@look"),
                        "continue",
                        "print good",
                        "print ring",
                        "x/2dw &ring",
                        "info registers rax");

        assertThat(out)
                .contains("$1 = <unavailable>", "$2 = <unavailable>", "\t<unavailable>\t<unavailable>")
                .containsPattern("rax +<unavailable>");
    }

    @Test
    void aFailedAssertionFailsTheRun() {
        String stop = "break " + program.at("@look");
        Backstep.replay(program.record().journal(), stop, "continue", "assert good == 7 && ring.next == &ring")
                .succeeded();
        Result failed = Backstep.replay(program.record().journal(), stop, "continue", "assert good == 8")
                .exited(1);

        assertThat(failed.err()).containsPattern("Assertion failed at position [0-9]+: good == 8");
    }

    @Test
    void displaysFollowTheProgramBothWays() {
        assertThat(answers("display sink", "display/x good", "next", "reverse-next", "disable display 1", "next")
                        .subList(2, 6))
                .satisfiesExactly(
                        answer -> assertThat(answer).endsWith("1: sink = 7\n2: /x good = 0x7"),
                        answer -> assertThat(answer).endsWith("1: sink = 0\n2: /x good = 0x7"),
                        answer -> assertThat(answer).isEmpty(),
                        answer -> assertThat(answer).doesNotContain("1: sink").endsWith("2: /x good = 0x7"));
    }

    @Test
    void oversizedExpressionsAreRefused() {
        assertThat(answers(
                        "print " + "(".repeat(500) + "1" + ")".repeat(500),
                        "print " + "-".repeat(500) + "1",
                        "print 1" + "+1".repeat(5000),
                        "print \"" + "a".repeat(70_000) + "\"",
                        "whatis int" + "*".repeat(500)))
                .allSatisfy(answer -> assertThat(answer).contains("the limit of"));
        assertThat(answers("print 1" + "+1".repeat(900))).containsExactly("901");
    }
}
