package dev.backstep.tests.btrace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Recording;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HistoriesTest {
    private static final String CALLS = "record function-call-history";
    private static final String INSTRUCTIONS = "record instruction-history";

    /** The numbered rows and the notices that commands print, without the sources that moves show. */
    private static List<String> rows(Recording recording, String... commands) {
        return recording
                .replay(commands)
                .lines()
                .filter(line -> line.matches("[0-9]+\t[^;{]*|At the .*"))
                .toList();
    }

    private static List<String> numbers(String... commands) {
        return rows(Walk.TRACE, commands).stream()
                .map(row -> row.split("\t", -1)[0])
                .toList();
    }

    private static List<String> range(long first, long last) {
        return LongStream.rangeClosed(first, last).mapToObj(Long::toString).toList();
    }

    @Test
    void functionsAreIndentedByTheirTrueDepth() {
        String[] commands = {"set " + CALLS + "-size unlimited", CALLS + " /c"};
        List<String> rows = rows(Walk.TRACE, commands);
        assertThat(rows(Walk.FULL, commands)).isEqualTo(rows);

        List<String> names = rows.stream().map(row -> row.split("\t", -1)[1]).toList();
        assertThat(names.get(0)).isEqualTo("_start");
        String main = names.stream()
                .filter(name -> name.strip().equals("main"))
                .findFirst()
                .orElseThrow();
        String indent = main.replace("main", "");
        assertThat(names)
                .filteredOn(name -> name.strip().equals("main"))
                .hasSizeGreaterThan(6)
                .containsOnly(main);
        assertThat(names)
                .containsSequence(
                        main,
                        indent + "  fib",
                        indent + "    fib",
                        indent + "      fib",
                        indent + "        fib",
                        indent + "      fib")
                .containsSubsequence(indent + "  qsort@plt", indent + "  qsort", main)
                .containsSequence(
                        indent + "  dive", indent + "    dive", indent + "      dive", indent + "        longjmp@plt")
                .endsWith(main, indent + "  crash");
    }

    @Test
    void modifiersAddInstructionNumbersAndLines() {
        long end = Walk.TRACE.positionAfter();
        int crash = Walk.FIXTURE.lineOf("@crash");
        assertThat(rows(Walk.TRACE, CALLS + " /il"))
                .hasSize(10)
                .last()
                .asString()
                .matches("\\d+\tcrash\tinst " + (end - 5) + "," + (end - 1) + "\tat .*walk.c:" + (crash - 1) + ","
                        + crash);
        assertThat(Walk.TRACE.replay(INSTRUCTIONS + " /srfp " + (end - 5) + ",+1"))
                .containsPattern("walk.c:" + (crash - 1) + "\tvoid crash.*\n" + (end - 5)
                        + "\t0x[0-9a-f]{16} <\\+0>:\t55\tpush +%rbp\n$");
        assertThat(rows(Walk.TRACE, "record goto " + (end - 5), INSTRUCTIONS))
                .hasSize(10)
                .element(5)
                .asString()
                .contains("=> ", "<crash+0>");
    }

    @Test
    void instructionsAreThoseThatGdbSteps() {
        List<String> steps = new ArrayList<>(List.of("break *fib", "run", "delete", "x/i $pc", "display/i $pc"));
        steps.addAll(Collections.nCopies(60, "stepi"));
        List<String> live = Gdb.batch(Walk.FIXTURE.binary(), steps.toArray(String[]::new))
                .lines()
                .filter(line -> line.startsWith("=> "))
                .map(HistoriesTest::instruction)
                .toList();
        assertThat(live).hasSize(61);
        assertThat(rows(
                                Walk.TRACE,
                                "goto start",
                                "break *fib",
                                "continue",
                                "set " + INSTRUCTIONS + "-size 61",
                                INSTRUCTIONS)
                        .stream()
                        .map(HistoriesTest::instruction))
                .containsExactlyElementsOf(live);
    }

    /** Without addresses, which differ where randomisation cannot be turned off. */
    private static String instruction(String row) {
        return row.substring(row.indexOf('<')).replace("+0>", ">").replaceAll("0x[0-9a-f]{12}", "");
    }

    @Test
    void rangesAreGdbs() {
        for (String command : List.of(CALLS, INSTRUCTIONS)) {
            assertThat(numbers(command + " 30")).isEqualTo(range(30, 39));
            assertThat(numbers(command + " 3,5", command + " 6,+2", command + " 10,-3", command))
                    .isEqualTo(range(3, 20));
            assertThat(numbers(command + " 30,30", command + " -").subList(1, 11))
                    .isEqualTo(range(20, 29));
            assertThat(numbers(command, command))
                    .hasSize(11)
                    .last()
                    .isEqualTo("At the end of the branch trace record.");
            assertThat(numbers("goto start", command, command + " -"))
                    .hasSize(11)
                    .last()
                    .isEqualTo("At the start of the branch trace record.");
        }
    }

    @Test
    void badArgumentsAreRefused() {
        assertThat(Backstep.replay(
                                Walk.TRACE.journal(),
                                CALLS + " 9,3",
                                CALLS + " 99999999",
                                INSTRUCTIONS + " 99999999",
                                CALLS + " /x",
                                INSTRUCTIONS + " 1 2")
                        .exited(1)
                        .err()
                        .lines())
                .containsExactly(
                        "Bad range.",
                        "Range out of bounds.",
                        "Range out of bounds.",
                        "Invalid modifier: x.",
                        "\"1 2\" is not a range: give -, N, N,M, N,+COUNT or N,-COUNT.");
    }
}
