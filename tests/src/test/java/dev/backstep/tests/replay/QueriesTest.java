package dev.backstep.tests.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code calls}, {@code writes}, {@code syscalls} and {@code goto-output}, on a program whose every move is known. */
class QueriesTest {
    private static final Fixture LEDGER = Fixture.compile("replay/ledger.c", "-O0", "-pthread");

    private static List<String> rows(Recording recording, String... commands) {
        return recording
                .replay(commands)
                .lines()
                .filter(line -> line.matches("\\d+ \\S+ \\S+[:x]\\w+( .*)?"))
                .toList();
    }

    /** Each row without its position, function and line. */
    private static List<String> details(Recording recording, String... commands) {
        return rows(recording, commands).stream()
                .map(row -> row.replaceFirst("\\d+ \\S+ \\S+ ?", "").replace(" [thread 1]", ""))
                .toList();
    }

    private static String position(String row) {
        return row.substring(0, row.indexOf(' '));
    }

    @Test
    void callsAreListedInOrderWithArgumentsAndResults() {
        assertThat(details(LEDGER.record(), "goto end", "calls fib"))
                .containsExactly("n=3 = 2", "n=2 = 1", "n=1 = 1", "n=0 = 0", "n=1 = 1", "n=1 = 1");
        assertThat(details(LEDGER.record(), "calls scale"))
                .singleElement()
                .asString()
                .endsWith("\"A\" by=0.5 = 32.5");
        assertThat(details(LEDGER.record(), "calls charge if fee > 0")).containsExactly("fee=10", "fee=5");
    }

    @ParameterizedTest
    @ValueSource(strings = {"-O0", "-O2"})
    void tailCallsAndLongjmpHaveTheirOutcomes(String level) {
        Recording recording =
                Fixture.compile("replay/ledger.c", level, "-pthread").record();
        assertThat(details(recording, "calls forward")).containsExactly("n=1 = 1");
        assertThat(details(recording, "calls escape"))
                .containsExactly("depth=2 (did not return)", "depth=1 (did not return)", "depth=0 (did not return)");
    }

    @Test
    void aCallsPositionShowsItsArguments() {
        String row = rows(LEDGER.record(), "calls fib if n == 2").get(0);
        assertThat(row).contains(" fib ", LEDGER.at("@fib"));
        assertThat(LEDGER.record().replay("goto " + position(row), "print n")).contains("$1 = 2");
    }

    @Test
    void aBranchTraceListsCallsAndSystemCallsWithoutData() {
        Recording trace = LEDGER.record("--mode", "btrace");
        assertThat(details(trace, "calls fib")).hasSize(6).containsOnly("n=<unavailable> = <unavailable>");
        assertThat(rows(trace, "syscalls pipe2")).singleElement().asString().contains(LEDGER.at("@open"), ") = 0");
        assertThat(trace.replay("goto-output warning")).contains(LEDGER.at("@warning"));
        for (String command : List.of("writes balance", "origin balance", "calls fib if n == 1")) {
            assertThat(Backstep.replay(trace.journal(), command).exited(1).err())
                    .contains("holds no data");
        }
    }

    @Test
    void writesListEveryChangeByAnyThreadOrTheKernel() {
        List<String> rows = rows(LEDGER.record(), "writes balance");
        assertThat(rows).hasSize(4);
        assertThat(rows.get(0)).contains(" charge ", LEDGER.at("@charge")).endsWith("thread 1: 100 -> 90");
        assertThat(rows.get(1)).endsWith("thread 1: 90 -> 85");
        assertThat(rows.get(2)).contains(LEDGER.at("@deposit"), "thread 2: ").endsWith("-> 7");
        assertThat(rows.get(3)).contains(LEDGER.at("@read"), "-> 500 (by the kernel, in read(3, ");
        assertThat(rows.stream().map(row -> Long.parseLong(position(row))).toList())
                .isSorted();
        assertThat(LEDGER.record().replay("goto " + position(rows.get(1)), "print balance", "stepi", "print balance"))
                .contains("$1 = 90", "$2 = 85");
    }

    @Test
    void writesToALocalKeepToItsOwnCall() {
        assertThat(details(LEDGER.record(), "break " + LEDGER.at("@summed"), "continue", "continue", "writes sum"))
                .containsExactly("thread 1: 2 -> 1", "thread 1: 1 -> 2", "thread 1: 2 -> 4");
    }

    @Test
    void systemCallsAreDecodedAtTheProgramsOwnLine() {
        List<String> rows = rows(LEDGER.record(), "syscalls");
        assertThat(rows)
                .anyMatch(row -> row.contains(LEDGER.at("@open")
                        + " openat(AT_FDCWD, \"/no/such \\\"file\\\"\", 0, 0) = -1 ENOENT (No such file or directory)"))
                .anyMatch(row -> row.contains(LEDGER.at("@read") + " read(3, \"\\364\\001\\000\\000\", 4) = 4"))
                .anyMatch(row -> row.contains("write(1, \"round 1\\nround 2\\nround 3\\n\", 24) = 24"));
        assertThat(rows.get(rows.size() - 1)).contains("exit_group(0) = ?");
    }

    @Test
    void bufferedOutputLeadsToItsPrintf() {
        assertThat(LEDGER.record().replay("goto end", "goto-output round 2", "print round"))
                .contains(LEDGER.at("@announce"), "and written out at", "$1 = 2");
        assertThat(LEDGER.record().replay("goto-output round", "print round", "goto-output round", "print round"))
                .contains("$1 = 1", "$2 = 2");
    }

    @Test
    void outputIsFoundAcrossWrites() {
        assertThat(LEDGER.record().replay("goto-output \"split warning\\n\"")).contains(LEDGER.at("@warning"));
    }

    @Test
    void whatIsNotThereGetsAPlainAnswer() {
        assertThat(LEDGER.record().replay("calls unused", "writes constant"))
                .contains("unused was never called.", "The value never changed.");
        assertThat(Backstep.replay(LEDGER.record().journal(), "calls missing")
                        .exited(1)
                        .err())
                .contains("Function \"missing\" not defined.");
        assertThat(Backstep.replay(LEDGER.record().journal(), "goto-output round 4")
                        .exited(1)
                        .err())
                .contains("never printed");
        assertThat(Backstep.replay(LEDGER.record().journal(), "syscalls reed")
                        .exited(1)
                        .err())
                .contains("Unknown system call \"reed\".");
    }
}
