package dev.backstep.tests.gdb;

import static dev.backstep.tests.gdb.Served.STEPS;
import static dev.backstep.tests.gdb.Served.line;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Real GDB, forwards and backwards, on a program whose binary and library are gone. */
class GdbSessionTest {
    private static final String EDGE = "No more reverse-execution history.";

    @Test
    void stepsBothWays() {
        String out = gdb(
                "break " + STEPS.at("@call"),
                "continue",
                "delete",
                "step",
                "next",
                "finish",
                "next",
                "next",
                "next",
                "until",
                "until",
                "print total",
                "reverse-next",
                "advance " + STEPS.at("@pipe"),
                "break add",
                "reverse-continue",
                "reverse-finish",
                "continue",
                "next",
                "delete",
                "reverse-step",
                "reverse-step",
                "reverse-continue",
                "reverse-stepi");
        assertThat(out)
                .containsSubsequence(
                        line("@call"),
                        "add (a=1, b=2)",
                        line("@sum"),
                        line("@return"),
                        "Value returned is $1 = 3",
                        line("@second"),
                        line("@loop"),
                        line("@body"),
                        line("@loop"),
                        line("@library"),
                        "$2 = 22",
                        line("@loop"),
                        line("@pipe"),
                        "Breakpoint 2, add (a=1, b=2)",
                        line("@call"),
                        line("@return"),
                        line("@sum"),
                        line("@call"),
                        EDGE,
                        EDGE);
        assertThat(out).doesNotContain("rror", "Cannot", "Could not", "unable");
    }

    @Test
    void stopsAtConsecutiveBreakpointsBothWays() {
        assertThat(gdb(
                        "break *nop1",
                        "hbreak *nop2",
                        "continue",
                        "continue",
                        "stepi",
                        "reverse-continue",
                        "print $pc == &nop2",
                        "reverse-continue",
                        "print $pc == &nop1",
                        "reverse-continue"))
                .containsSubsequence(
                        "\nBreakpoint 1, ",
                        "\nBreakpoint 2, ",
                        "\nBreakpoint 2, ",
                        "$1 = 1",
                        "\nBreakpoint 1, ",
                        "$2 = 1",
                        EDGE);
    }

    @Test
    void hardwareAndSoftwareWatchpointsStopAtTheSameWrites() {
        for (String hardware : List.of("1", "0")) {
            assertThat(gdb(
                            "set can-use-hw-watchpoints " + hardware,
                            "tbreak " + STEPS.at("@call"),
                            "continue",
                            "watch total",
                            "continue",
                            "continue",
                            "reverse-continue",
                            "reverse-continue"))
                    .containsSubsequence(
                            hardware.equals("1") ? "Hardware watchpoint 2" : "\nWatchpoint 2",
                            "Old value = 0\nNew value = 3",
                            line("@second"),
                            "Old value = 3\nNew value = 13",
                            line("@loop"),
                            "Old value = 13\nNew value = 3",
                            line("@second"),
                            "Old value = 3\nNew value = 0",
                            line("@call"));
        }
    }

    @Test
    void readAndAccessWatchpoints() {
        assertThat(gdb("tbreak main", "continue", "rwatch total", "continue", "delete", "awatch total", "continue"))
                .containsSubsequence(
                        "Hardware read watchpoint 2",
                        "Value = 3",
                        line("@second"),
                        "(read/write) watchpoint 3",
                        "Old value = 3\nNew value = 13");
    }

    @Test
    void aSharedLibraryComesFromTheJournal() {
        assertThat(gdb(
                        "break scale",
                        "continue",
                        "backtrace",
                        "next",
                        "print scale_calls",
                        "info sharedlibrary",
                        "finish",
                        "delete",
                        "next",
                        "break " + STEPS.at("@pipe"),
                        "reverse-step",
                        "reverse-step",
                        "reverse-step",
                        "info auxv",
                        "info proc mappings"))
                .containsSubsequence(
                        "#0  scale (value=22)",
                        "in main ()",
                        "$1 = 41",
                        "Yes",
                        "libscale.so",
                        "Value returned is $2 = 44",
                        "scale (value=22)",
                        "AT_ENTRY",
                        "[stack]");
    }

    @Test
    void aSystemCallFillsItsBufferAndIsUndone() {
        assertThat(gdb(
                        "break " + STEPS.at("@after-read"),
                        "continue",
                        "print buffer",
                        "reverse-next",
                        "print buffer",
                        "next",
                        "watch -l buffer[2]",
                        "reverse-continue",
                        "x/i $pc",
                        "delete",
                        "reverse-continue",
                        "catch syscall pipe2",
                        "continue",
                        "continue"))
                .containsSubsequence(
                        "$1 = \"kernel",
                        line("@read"),
                        "$2 = \"\\000\\000",
                        "Old value = 114 'r'\nNew value = 0",
                        "syscall",
                        "(call to syscall pipe2)",
                        "(returned from syscall pipe2)");
    }

    @Test
    void signalsAreReportedBothWaysAndTheEndComesBeforeTheExit() {
        assertThat(gdb(
                        "break on_signal",
                        "continue",
                        "continue",
                        "backtrace",
                        "continue",
                        "reverse-continue",
                        "reverse-continue",
                        "delete",
                        "handle SIGUSR1 nostop noprint",
                        "continue",
                        "continue"))
                .containsSubsequence(
                        "Program received signal SIGUSR1",
                        "Breakpoint 1, on_signal (number=10)",
                        "<signal handler called>",
                        "in main ()",
                        "exited with code 7",
                        EDGE,
                        "Breakpoint 1, on_signal",
                        "Program received signal SIGUSR1",
                        EDGE,
                        "[Inferior 1 (process ",
                        "exited with code 07]");
    }

    @Test
    void aStepPassesOverTheHandlerOfASilentSignal() {
        assertThat(gdb(
                        "handle SIGUSR1 nostop noprint",
                        "break " + STEPS.at("@raise"),
                        "continue",
                        "watch handled",
                        "continue",
                        "delete",
                        "handle SIGUSR1 stop",
                        "reverse-continue",
                        "handle SIGUSR1 nostop noprint",
                        "reverse-stepi",
                        "x/i $pc",
                        "print handled",
                        "stepi",
                        "print handled",
                        "info symbol $pc"))
                .containsSubsequence("syscall", "$1 = 0", "$2 = 10", "libc.so.6");
    }

    @Test
    void vectorRegistersAreThereAndThePastCannotBeChanged() {
        assertThat(gdb(
                        "tbreak " + STEPS.at("@call"),
                        "continue",
                        "print $xmm0.v2_double[0]",
                        "print total = 5",
                        "print $rax = 1",
                        "call add(1, 1)",
                        "print total"))
                .containsSubsequence("$1 = 1.5", "Cannot access memory", "The past cannot be changed", "$2 = 0");
    }

    @Test
    void monitorCommandsAskAboutTheWholeJournal() {
        long position = Served.FULL.positionAfter("break add", "continue");
        assertThat(gdb(
                        "monitor goto " + position,
                        "maintenance flush register-cache",
                        "sharedlibrary",
                        "backtrace",
                        "monitor when",
                        "next",
                        "monitor calls add",
                        "monitor writes total",
                        "monitor origin sum",
                        "monitor shell true"))
                .containsSubsequence(
                        "#0  add (a=1, b=2)",
                        "Position " + position,
                        line("@return"),
                        "a=1",
                        STEPS.at("@second"),
                        STEPS.at("@library"),
                        STEPS.at("@sum"),
                        "monitor when");
    }

    @Test
    void aBranchTraceHasCodeButNoData() {
        assertThat(Served.gdb(
                        Served.BRANCH_TRACE.journal(),
                        "break scale",
                        "continue",
                        "print $rax",
                        "print total",
                        "break add",
                        "reverse-continue"))
                .containsSubsequence(
                        "Breakpoint 1, scale (value=<unavailable>)",
                        "$1 = <unavailable>",
                        "Cannot access memory",
                        "Breakpoint 2, add (");
    }

    @Test
    void threadsHaveTheirOwnStacksAndVariables() {
        Fixture threads = Fixture.compile("gdb/threads.c", "-pthread");
        String out = Served.gdb(
                threads.record().journal(),
                "break " + threads.at("@add"),
                "continue",
                "continue",
                "info threads",
                "thread apply all print mine",
                "next",
                "print shared",
                "delete",
                "watch shared",
                "reverse-continue",
                "reverse-continue",
                "delete",
                "break " + threads.at("@joined"),
                "continue",
                "info threads");
        assertThat(out)
                .containsSubsequence(
                        "work (argument=",
                        "Target Id",
                        "= 7\n",
                        threads.lineOf("@unlock") + "\t",
                        "$4 = 300",
                        "Old value = 300",
                        "New value = 0\n",
                        "Breakpoint 3, main");
        assertThat(out).contains("= 100\n", "= 200\n").doesNotContain("SIGTRAP", "rror");
    }

    @Test
    void reverseSteppingMovesTheSelectedThread() {
        Fixture threads = Fixture.compile("gdb/threads.c", "-pthread");
        String out = Served.gdb(
                threads.record().journal(),
                "break " + threads.at("@add"),
                "continue",
                "delete",
                "thread 1",
                "print $pc",
                "info threads",
                "reverse-stepi",
                "print $_thread",
                "print $pc != $1",
                "thread 2",
                "info threads",
                "reverse-stepi",
                "print $_thread");
        assertThat(out).containsSubsequence("$2 = 1", "$3 = 1", "$4 = 2").doesNotContain("SIGTRAP");
    }

    @Test
    void anExecIsFollowedAndAChildCanBeChosen() {
        Fixture threads = Fixture.compile("gdb/threads.c", "-pthread");
        var journal = Backstep.record("--", "sh", "-c", "\"$0\"; exec \"$0\"", threads.binary())
                .journal();
        assertThat(Served.gdb(journal, "break work", "continue", "delete", "reverse-continue"))
                .containsSubsequence("is executing new program", "Breakpoint 1, work", EDGE);
        String child = Backstep.call("info", journal, "--json").out().replaceAll("(?s).*\"pid\": ?(\\d+).*", "$1");
        assertThat(Served.gdb("gdb", journal, List.of("--process", child), "break work", "continue", "info inferiors"))
                .containsSubsequence("Breakpoint 1, work", "process " + child)
                .doesNotContain("is executing");
    }

    private static String gdb(String... commands) {
        return Served.gdb(Served.FULL.journal(), commands);
    }
}
