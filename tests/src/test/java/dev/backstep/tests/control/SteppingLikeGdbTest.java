package dev.backstep.tests.control;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Walks a whole program with the machine's GDB and with backstep, and compares the frames at every stop. */
class SteppingLikeGdbTest {
    private static final int MAX_STEPS = 200;
    private static final Pattern FRAME = Pattern.compile("(?m)^#\\d+ +(?:0x\\w+ in )?(\\w+) \\(.*\\) at .*:(\\d+)$");

    @Tag("soak")
    @ParameterizedTest
    @CsvSource({
        "steps.c, gcc -gdwarf-4",
        "steps.c, gcc -no-pie -fcf-protection",
        "steps.c, clang -gdwarf-4",
        "steps.c, clang -no-pie",
        "inline.c, clang"
    })
    void otherBuildsStopWhereGdbDoes(String name, String build) {
        stepAndNextStopWhereGdbDoes(name, build);
    }

    @ParameterizedTest
    @CsvSource({
        "steps.c, gcc",
        "steps.c, gcc -gdwarf-4 -no-pie",
        "steps.c, clang",
        "steps.c, clang -gdwarf-4 -no-pie",
        "inline.c, gcc"
    })
    void stepAndNextStopWhereGdbDoes(String name, String build) {
        Fixture program = Builds.of(name, build);
        try (Prompt prompt = new Prompt(program.record())) {
            for (String command : List.of("step", "next")) {
                List<String> expected = gdbStops(program, command);
                assertTrue(expected.size() > 8, "GDB's walk ended early: " + expected);
                List<String> stops = new ArrayList<>();
                for (prompt.run("start"); stops.size() < expected.size(); prompt.run(command)) {
                    stops.add(prompt.frames());
                }
                assertEquals(String.join("\n", expected), String.join("\n", stops), command);
            }
        }
    }

    @Test
    void aCountedStepShowsOnlyWhereItEnds() {
        Fixture program = Builds.of("steps.c", "gcc");
        String[] script = {"start", "echo @from\\n", "step 5", "next 3", "step 2", "echo @to\\n"};
        assertEquals(
                linesShown(Gdb.batch(program.binary(), script)),
                linesShown(program.record().replay(script)));
    }

    private static List<String> linesShown(String output) {
        return output.substring(output.indexOf("@from\n"), output.indexOf("@to\n"))
                .lines()
                .filter(line -> line.matches("\\d+\t.*"))
                .toList();
    }

    private static List<String> gdbStops(Fixture program, String command) {
        // Without the C library's debug files, GDB too stays out of it.
        List<String> script = new ArrayList<>(List.of("set debug-file-directory /nonexistent", "start"));
        Collections.nCopies(MAX_STEPS, List.of("echo @stop\\n", "bt", "echo @step\\n", command))
                .forEach(script::addAll);
        List<String> stops = new ArrayList<>();
        String[] parts =
                Gdb.batch(program.binary(), script.toArray(String[]::new)).split("@stop\n", -1);
        for (int i = 1; i < parts.length; i++) {
            String frames = FRAME.matcher(parts[i].substring(0, parts[i].indexOf("@step")))
                    .results()
                    .map(frame -> frame.group(1) + ":" + frame.group(2))
                    .collect(Collectors.joining(" "));
            if (!frames.contains("main:")) {
                break;
            }
            stops.add(frames);
        }
        return stops;
    }
}
