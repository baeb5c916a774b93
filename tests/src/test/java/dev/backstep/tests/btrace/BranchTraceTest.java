package dev.backstep.tests.btrace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BranchTraceTest {
    /** Each stop's position, and the function and line of each frame. */
    private static List<String> stops(Recording recording, List<String> commands) {
        List<String> script = new ArrayList<>();
        for (String command : commands) {
            Collections.addAll(script, command, "when", "backtrace");
        }
        return Backstep.replay(recording.journal(), script.toArray(String[]::new)).lines().stream()
                .filter(line -> line.matches("(Position |#|No more).*"))
                // As in GDB, unwinding a real stack from the entry point finds a frame that is none.
                .filter(line -> !line.contains("0x0000000000000001 in ??"))
                .map(line -> line.replaceAll(" \\(.*\\)", ""))
                .toList();
    }

    @Test
    void aScriptStopsAtTheSameLinesAsOnAFullJournal() {
        List<String> commands = new ArrayList<>(List.of("tbreak " + Walk.FIXTURE.at("@first"), "reverse-continue"));
        commands.addAll(Collections.nCopies(60, "step"));
        commands.addAll(Collections.nCopies(30, "reverse-step"));
        commands.addAll(List.of("tbreak " + Walk.FIXTURE.at("@compare"), "continue", "finish", "reverse-finish"));
        commands.addAll(List.of("tbreak " + Walk.FIXTURE.at("@handler"), "continue", "reverse-finish", "goto end"));
        commands.addAll(Collections.nCopies(8, "reverse-next"));
        commands.addAll(List.of("tbreak " + Walk.FIXTURE.at("@fib"), "reverse-continue"));
        Random random = new Random(1);
        List<String> moves = List.of(
                "step",
                "step",
                "step",
                "next",
                "next",
                "stepi",
                "nexti",
                "reverse-step",
                "reverse-next",
                "reverse-nexti");
        random.ints(120, 0, moves.size()).forEach(move -> commands.add(moves.get(move)));

        List<String> full = stops(Walk.FULL, commands);
        assertThat(full)
                .anyMatch(line -> line.endsWith(Walk.FIXTURE.at("@compare")))
                .anyMatch(line -> line.contains("dive"))
                .anyMatch(line -> line.contains("<signal handler called>"));
        assertThat(stops(Walk.TRACE, commands)).containsExactlyElementsOf(full);
    }

    @Test
    void dataIsRealAtTheEndAndUnavailableBefore() {
        String[] prints = {"print total", "print where", "print untouched[50000]", "print $rdx", "print greeting"};
        List<String> commands = new ArrayList<>(List.of(prints));
        commands.add("reverse-stepi");
        commands.addAll(List.of(prints));
        assertThat(Walk.TRACE
                        .replay(commands.toArray(String[]::new))
                        .lines()
                        .filter(line -> line.startsWith("$"))
                        .map(line -> line.split(" = ", 2)[1]))
                .containsExactly(
                        "23",
                        "(int *) 0x0",
                        "0",
                        "23",
                        "\"hello\"",
                        "<unavailable>",
                        "<unavailable>",
                        "<unavailable>",
                        "<unavailable>",
                        "\"hello\"");
    }

    @Test
    void oneSavedFromALiveProgramEndsWithRealDataAndKnowsTheCallersThatItReturnedTo() {
        Path saved = Scratch.path("saved");
        Backstep.debug(
                        Walk.FIXTURE.binary(),
                        "tbreak compare",
                        "run",
                        "record btrace",
                        "break crash",
                        "continue",
                        "record save " + saved)
                .succeeded();
        assertThat(Backstep.replay(saved, "backtrace", "goto end", "print total")
                        .succeeded()
                        .out())
                .containsPattern("#0 +compare .*\n(#.*\n)+#.* in main \\(\\)")
                .contains("$1 = 23");
    }

    @Test
    void aWatchpointIsRefusedWithTheReason() {
        assertThat(Backstep.replay(Walk.TRACE.journal(), "watch total").refused(1))
                .contains("branch trace");
    }
}
