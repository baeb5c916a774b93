package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the calling convention, the C++ library and Rust add to plain C values. */
class LanguagesTest {
    @ParameterizedTest
    @ValueSource(strings = {"gcc", "clang"})
    void finishShowsEveryKindOfResult(String compiler) {
        Fixture program = Fixture.compileWith(compiler, "values/results.c");
        List<String> commands = new ArrayList<>(List.of("finish"));
        for (String kind :
                "char int bool text float double long_double complex ints mixed floats flags large union wide"
                        .split(" ", -1)) {
            commands.addAll(List.of("break give_" + kind, "continue", "finish"));
        }

        List<String> results = Transcript.ofReplay(program, "give_nothing", commands).stream()
                .flatMap(String::lines)
                .filter(line -> line.startsWith("Value returned is "))
                .map(line -> line.substring("Value returned is ".length()).replaceAll("0x[0-9a-f]+ ", ""))
                .toList();

        assertThat(results)
                .containsExactly(
                        "99 'c'",
                        "-5",
                        "true",
                        "\"text\"",
                        "1.5",
                        "-0.25",
                        "3.125",
                        "1 + 2i",
                        "{a = 1, b = 2, c = 3}",
                        "{whole = 7, real = 0.5}",
                        "{x = 1, y = 2, z = 3}",
                        "{a = 5, b = 70000, c = 102 'f'}",
                        "{cells = {1, 2, 3, 4, 5, 6, 7, 8}}",
                        "{real = 2, whole = 1073741824}",
                        "1267650600228229401496703205376");
    }

    /** clang leaves the members of {@code std::string} out of the program's debug information. */
    @ParameterizedTest
    @ValueSource(strings = {"g++", "clang++"})
    void libraryTypesAreUsedByTheirContent(String compiler) {
        Fixture program = Fixture.compileWith(compiler, "values/classes.cc", "-gdwarf-5", "-std=c++17");
        List<String> commands = List.of(
                "print word",
                "print words",
                "print by_number",
                "print table[1][0]",
                "print words.back()",
                "print word == \"short\"",
                "print words[0] < word",
                "print sentence.size()",
                "print word[1]",
                "print shared == second && !unshared",
                "print queue[70]",
                "print fixed[1] + fixed.size()",
                "print numbers[3]",
                "printf \"%s\", word",
                "print dynamic_cast<geometry::Shape *>(named) == &shape",
                "print dynamic_cast<Top *>(named)");

        assertThat(Transcript.ofReplay(program, program.at("@inspect"), commands))
                .containsExactly(
                        "\"short\"",
                        "std::vector of length 2, capacity 2 = {\"one\", \"two\"}",
                        "std::map with 5 elements = {[1] = \"one\", [2] = \"two\", [3] = \"three\", [4] = \"four\", [5] = \"five\"}",
                        "2",
                        "\"two\"",
                        "true",
                        "true",
                        "48",
                        "104 'h'",
                        "true",
                        "1",
                        "7",
                        "Index 3 is out of range: there are 3 elements.",
                        "short",
                        "true",
                        "(Top *) 0x0");
    }

    @Test
    void classMembersCanBeReadWhileStoppedInC() {
        Fixture program = Fixture.compile("values/classes.cc", "-gdwarf-5", "-std=c++17");
        List<String> commands =
                List.of("break exit", "continue", "print shape.id", "print geometry::Named::made", "print/r numbers");

        List<String> answers = Transcript.ofReplay(program, program.at("@inspect"), commands);

        assertThat(answers.subList(2, 4)).containsExactly("7", "3");
        assertThat(answers.get(4)).contains("_M_start = 0x");
    }

    @Test
    void aTypedefParameterHasItsValueAtEntry() {
        Fixture program = Fixture.compile("values/optimised.c", "-O2", "-gdwarf-5");

        List<String> answers = Transcript.ofReplay(
                program, "use", List.of("backtrace", "up", "print amount@entry", "print sink@entry"));

        assertThat(answers.get(0)).contains("clobber (amount=amount@entry=70, kept=");
        assertThat(answers.get(2)).isEqualTo("70");
        assertThat(answers.get(3)).startsWith("@entry can be used only for function parameters");
    }

    @Test
    void rustValuesAreShownInRustsTerms() {
        Fixture program = Fixture.compile("values/kinds.rs");
        List<String> commands = List.of(
                "info locals",
                "print tuple.1",
                "print numbers[1] + numbers.len()",
                "print *boxed",
                "print point.x",
                "print *counted + shared_slice[1] + shared_point.x");

        List<String> answers = Transcript.ofReplay(program, program.at("@look"), commands);

        assertThat(answers.get(0).lines())
                .contains(
                        "byte = 200",
                        "letter = 233 'é'",
                        "text = \"borrowed\"",
                        "owned = \"owned\"",
                        "array = [1, 2, 3]",
                        "slice = &[i32](size=2) = {2, 3}",
                        "numbers = Vec(size=2) = {4, 5}",
                        "tuple = (1, true)",
                        "point = kinds::Point {x: 3, y: 0.5}",
                        "metres = kinds::Metres(9)",
                        "shapes = [kinds::Shape::Empty, kinds::Shape::Circle(2), kinds::Shape::Frame {width: 3, height: 4}]",
                        "side = kinds::Side::Right",
                        "some = core::option::Option<i32>::Some(7)",
                        "none = core::option::Option<&i32>::None",
                        "counted = Rc(strong=1, weak=0) = {value = 12}",
                        "shared_text = Rc(strong=1, weak=0) = {value = \"shared\"}",
                        "shared_slice = Arc(strong=1, weak=0) = {value = [13, 14]}");
        assertThat(answers.subList(1, 6)).containsExactly("true", "7", "11", "3", "41");
    }
}
