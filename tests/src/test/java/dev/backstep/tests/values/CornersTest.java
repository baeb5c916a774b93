package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Values that are easily misread, held against what the compiler or GDB makes of them. */
class CornersTest {
    private static List<String> inCpp(String... commands) {
        Fixture program = Fixture.compile("values/corners.cc", "-std=gnu++17");
        return Transcript.ofReplay(program, program.at("@look"), List.of(commands));
    }

    @Test
    void aClassThatCannotBeMovedIsReturnedInMemory() {
        List<String> commands = new ArrayList<>();
        for (String kind : List.of("pinned", "assigned", "moved", "holder")) {
            commands.addAll(List.of("break give_" + kind, "continue", "finish"));
        }

        List<String> answers = inCpp(commands.toArray(String[]::new));

        for (int i = 0; i < 4; i++) {
            assertThat(answers.get(3 * i + 2)).containsPattern("Value returned is .* = " + (701 + i) + "\\}");
        }
    }

    @Test
    void aResultIsShownOnlyIfItsPlaceIsCertain() {
        List<String> commands = new ArrayList<>();
        for (String kind : List.of("padded", "failure", "offset", "roomy")) {
            commands.addAll(List.of("break give_" + kind, "continue", "finish"));
        }

        List<String> answers = inCpp(commands.toArray(String[]::new));

        assertThat(answers.get(2)).containsPattern("Value returned is .*<unavailable>");
        // The member's class is described only where libstdc++ has its debug information.
        assertThat(answers.get(5)).containsPattern("Value returned is .*(<unavailable>|v = 706,)");
        assertThat(answers.get(8)).contains("{v = 707}");
        assertThat(answers.get(11)).contains("{padded = {v = 1}, a = 2, b = 708}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"gcc", "clang"})
    void aResultThatTheOptimiserLeftOutIsNotMadeUp(String compiler) {
        Fixture program = Fixture.compileWith(compiler, "values/dropped.c", "-O2");
        List<String> commands =
                List.of("finish", "calls ignored", "calls last", "calls used", "calls used_real", "calls exported");

        assertThat(Transcript.ofReplay(program, "ignored", commands))
                .map(answer -> answer.substring(answer.lastIndexOf(' ') + 1))
                .containsExactly("<unavailable>", "<unavailable>", "<unavailable>", "1009", "1.5", "1010");
    }

    @Test
    void anInlinedFunctionIsNotSaidNeverToHaveRun() {
        Fixture program = Fixture.compileWith("gcc", "values/dropped.c", "-O2");

        assertThat(program.record().replay("calls bump")).contains("No call of bump was seen. It is inlined");
    }

    @Test
    void aPackedResultIsReturnedInMemory() {
        assertThat(inCpp("break give_packed", "continue", "finish").get(2)).contains("{a = 1, b = 2, c = 709, d = 4}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"g++", "clang++"})
    void namesMeanWhatTheyDoInTheSource(String compiler) {
        Fixture program = Fixture.compileWith(compiler, "values/scopes.cc");
        List<String> commands = List.of(
                "print level",
                "print ::level",
                "print lib::Base::made",
                "print mode == Mode::Write",
                "print sizeof(library::Derived)",
                "print both.Base::id",
                "print ages[\"bob\"]",
                "print words[0]",
                "print words[1]",
                "list 1,2",
                "break +1",
                "break library::Derived::sum(int)",
                "info breakpoints");

        List<String> answers = Transcript.ofReplay(program, program.at("@look"), commands);

        assertThat(answers).startsWith("4", "5", "3", "true", "8", "1", "47", "\"zero\"", "The map has no such key.");
        assertThat(answers.get(10)).endsWith("line " + program.lineOf("@after") + ".");
        assertThat(answers.get(12)).contains("in library::v2::Derived::sum(int) const at ");
    }

    @Test
    void conversionsAreTheCompilers() {
        List<String> answers = inCpp(
                "print (bool)first", "print first_is_set",
                "print (bool)none", "print none_is_set",
                "print (member)0", "print none",
                "print (float)z", "print z_as_float",
                "print (wide_complex)narrow", "print widened",
                "print (wide_complex)7", "print seven",
                "print (bool)imaginary", "print true");

        for (int i = 0; i < answers.size(); i += 2) {
            assertThat(answers.get(i)).isEqualTo(answers.get(i + 1));
        }
    }

    @Test
    void externsIntegersAndWideTextReadAsInGdb() {
        Fixture program = Fixture.compile("values/corners.cc", "-std=gnu++17");
        List<String> commands =
                List.of("print hidden", "print *(long)&hidden", "whatis *4", "printf \"%ls %lc|\", wide, 233");

        assertThat(Transcript.ofReplay(program, program.at("@look"), commands))
                .isEqualTo(Transcript.ofGdb(program, program.at("@look"), commands));
        assertThat(inCpp("print wide_string == L\"wide\"", "print wide == L\"w\"", "print $_strlen(wide)"))
                .containsExactly("true", "false", "4");
    }

    @Test
    void aSizeThatIsNotKnownIsNotGuessed() {
        assertThat(inCpp("print &opaque[1]", "print sizeof *opaque"))
                .allSatisfy(answer -> assertThat(answer).contains("incomplete type"));

        Fixture program = Fixture.compile("values/kept.c", "-O2");
        List<String> commands = List.of("print grid[0][2]", "print grid[1][0]", "print grid + 1", "print sizeof *grid");
        List<String> answers = Transcript.ofReplay(program, program.at("@length-lost"), commands);

        assertThat(answers.get(0)).isEqualTo("3");
        assertThat(answers.subList(1, 4)).containsOnly("The length of int [] is not known here.");
    }

    @Test
    void valuesOnTheX87StackAreConvertedToTheirTypes() {
        Fixture program = Fixture.compile("values/kept.c", "-O2");
        List<String> commands =
                List.of("print twice", "print half", "advance " + program.at("@extended"), "print thrice");

        assertThat(Transcript.ofReplay(program, program.at("@x87"), commands)).containsSubsequence("9", "2.25", "13.5");
    }
}
