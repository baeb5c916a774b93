package dev.backstep.tests.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Scratch;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code origin} on programs whose guilty line is marked in their source. */
class OriginTest {
    private static final String INPUT =
            Scratch.file("input", "AAAAAAAABBBBBBBB").toString();

    private static Fixture fixture(String level) {
        return Fixture.compile("replay/origins.c", level, "-pthread");
    }

    private static Recording record(String level, String way) {
        return fixture(level).record(List.of(), List.of(way, INPUT));
    }

    private static List<String> rows(String output) {
        return output.lines()
                .filter(line -> line.matches("\\d+ \\S+ \\S+ thread .*"))
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            -O0 | overrun | set_name  | @overrun | 1 | first contents
            -O2 | overrun | set_name  | @overrun | 1 | first contents
            -O0 | freed   | release   | @freed   | 1 | computed
            -O2 | freed   | release   | @freed   | 1 | computed
            -O0 | cleared | clear     | @cleared | 2 | constant
            -O2 | cleared | clear     | @cleared | 2 | constant
            -O0 | file    | load      | @read    | 1 | read(3, "AAAAAAAABBBBBBBB", 16) = 16
            -O2 | file    | load      | @read    | 1 | read(3, "AAAAAAAABBBBBBBB", 16) = 16
            -static | overrun | set_name | @overrun | 1 | first contents
            -O2 | bytes   | set_bytes | @bytes   | 1 | constant
            -O2 | sum     | add       | @added   | 1 | = 0xe
            -O2 | fork    | main      | @made    | 1 | constant
            """)
    void theBadPointerLeadsThroughMemcpyToTheGuiltyLine(
            String level, String way, String function, String marker, int thread, String conclusion) {
        Fixture fixture = fixture(level);
        for (String command : List.of("origin current->target", "origin")) {
            String output = record(level, way).replay(command);
            List<String> rows = rows(output);
            assertThat(rows).as(output).hasSizeLessThan(8).anyMatch(row -> row.contains(fixture.at("@copied")));
            assertThat(rows.get(rows.size() - 1))
                    .as(output)
                    .contains(" " + function + " ", fixture.at(marker) + " thread " + thread + ":");
            assertThat(output.lines().toList()).last().asString().contains(conclusion);
        }
    }

    @ParameterizedTest
    @CsvSource({"divide, @zeroed", "jump, @aimed"})
    void aFaultLeadsToItsDivisorOrTarget(String way, String marker) {
        assertThat(rows(record("-O2", way).replay("origin")))
                .last()
                .asString()
                .contains(fixture("-O2").at(marker));
    }

    @Test
    void aSteppedRecordingsFaultIsFollowedThoughItsInstructionNeverRan() {
        Fixture bare = Fixture.compile("replay/bare.c", "-static", "-nostdlib");
        assertThat(rows(bare.record("--method", "step").replay("origin")))
                .last()
                .asString()
                .contains(bare.at("@guilty"));
    }

    @Test
    void theProgramCounterLeadsToTheTargetOfItsJump() {
        Recording recording = record("-O2", "jump");
        assertThat(rows(recording.replay("origin $pc")))
                .last()
                .asString()
                .contains(fixture("-O2").at("@aimed"));
        assertThat(Backstep.replay(recording.journal(), "reverse-stepi", "origin $pc")
                        .exited(1)
                        .err())
                .contains("only just after a return");
    }

    @Test
    void aRowsPositionLeadsToItsLine() {
        Recording recording = record("-O0", "cleared");
        List<String> rows = rows(recording.replay("origin current->target"));
        String position = rows.get(rows.size() - 1).split(" ", -1)[0];
        assertThat(recording.replay(
                        "goto " + position, "print record.item.target == &answer", "stepi", "print record.item.target"))
                .contains(fixture("-O0").at("@cleared"), "$1 = 1", "$2 = (int *) 0x0");
    }

    @Test
    void aPartialWriteIsSaidToBeOne() {
        assertThat(record("-O2", "bytes").replay("origin record.item.target"))
                .contains("stored 0x78", "(1 of the 8 bytes)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"from_file", "untouched"})
    void aValueThatNothingWroteHasItsFirstContents(String name) {
        assertThat(record("-O2", "bytes").replay("origin " + name)).contains("Nothing wrote", "<" + name + ">");
    }

    @Test
    void askingMovesNothing() {
        List<String> positions = record("-O0", "file")
                .replay("when", "origin", "when")
                .lines()
                .filter(line -> line.startsWith("Position"))
                .toList();
        assertThat(positions).hasSize(2).containsOnly(positions.get(0));
    }

    @Test
    void aValueThatLiesNowhereIsRefused() {
        assertThat(Backstep.replay(record("-O0", "file").journal(), "origin 1 + 2")
                        .exited(1)
                        .err())
                .contains("neither in memory nor in a register");
    }
}
