package dev.backstep.tests.architectures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.GdbServer;
import dev.backstep.tests.support.Recording;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The same sessions on every architecture. */
class ScenariosTest {
    /** Long enough to reach over the pointer, with bytes that make it point nowhere. */
    private static final String NAME = "mallory!~~~~~~~~";

    private static final Map<Toolchain, Recording> FULL = new EnumMap<>(Toolchain.class);

    private static Fixture fixture(Toolchain toolchain) {
        return toolchain.compile("scenario.c");
    }

    private static Recording full(Toolchain toolchain) {
        return FULL.computeIfAbsent(
                toolchain,
                key -> Toolchain.record(NAME, Map.of(), "--", fixture(key).binary()));
    }

    @ParameterizedTest
    @EnumSource
    void aCrashLeadsBackToTheWriteThatCausedIt(Toolchain toolchain) {
        Recording crash = full(toolchain);
        crash.result().exited(139);
        Fixture fixture = fixture(toolchain);
        assertThat(crash.replay("backtrace", "watch -l account.balance", "reverse-continue", "backtrace", "print name"))
                .containsSubsequence(
                        "main () at ",
                        fixture.at("@crash"),
                        "Old value = ",
                        "rename_account (name=",
                        fixture.at("@overrun"),
                        "in main () at ",
                        fixture.at("@rename"),
                        '"' + NAME + '"');
        assertThat(Backstep.call("info", "--json", crash.journal()).succeeded().out())
                .contains('"' + toolchain.label() + '"', "SIGSEGV");
        Backstep.call("verify", crash.journal()).succeeded();
    }

    @ParameterizedTest
    @EnumSource
    void stepsGoBothWays(Toolchain toolchain) {
        Fixture fixture = fixture(toolchain);
        String session = full(toolchain)
                .replay(
                        "goto start",
                        "break " + fixture.at("@first"),
                        "continue",
                        "step",
                        "next",
                        "next",
                        "print sum",
                        "print calls",
                        "reverse-next",
                        "print calls",
                        "reverse-finish",
                        "next",
                        "next",
                        "print share",
                        "reverse-next",
                        "stepi",
                        "reverse-stepi",
                        "x/i $pc");
        assertThat(session)
                .containsSubsequence(
                        "@first",
                        "add (a=40, b=2)",
                        "@add",
                        "calls++",
                        "@sum",
                        "$1 = 42",
                        "$2 = 6",
                        "calls++",
                        "$3 = 5",
                        "@first",
                        "@second",
                        "@third",
                        "$4 = 21",
                        "@second",
                        "=> 0x",
                        "<main+");
        assertThat(session).doesNotContain(".byte");
    }

    @ParameterizedTest
    @EnumSource
    void finishShowsTheValueReturned(Toolchain toolchain) {
        assertThat(full(toolchain)
                        .replay(
                                "goto start",
                                "break add",
                                "break half",
                                "continue",
                                "finish",
                                "continue",
                                "finish",
                                "calls weigh",
                                "calls half"))
                .containsSubsequence(
                        "Value returned is $1 = 42",
                        "half (x=42)",
                        "Value returned is $2 = 21",
                        "count=21",
                        "{weight = 1.5, count = 21}",
                        "x=42",
                        "21");
    }

    @ParameterizedTest
    @EnumSource
    void everyKindOfResultIsFound(Toolchain toolchain) {
        assertThat(full(toolchain)
                        .replay(
                                "calls spread",
                                "calls shrink",
                                "calls widen",
                                "calls narrow",
                                "calls extend",
                                "calls rotate"))
                .containsSubsequence(
                        "second=8",
                        "= {x = 7, y = 8, z = 1.5}",
                        "= {a = -3, b = 113 'q'}",
                        "= -5000000000",
                        "= -0.25",
                        "= 2.5",
                        "= 1 + 2i");
    }

    @ParameterizedTest
    @EnumSource
    void aWatchSeesTheKernelFillABuffer(Toolchain toolchain) {
        assertThat(full(toolchain).replay("goto start", "watch input[7]", "continue", "backtrace", "syscalls"))
                .containsSubsequence(
                        "Old value = 0",
                        "New value = 33 '!'",
                        "read",
                        "in main () at ",
                        fixture(toolchain).at("@read"),
                        "read(0, ",
                        "= 16");
    }

    @ParameterizedTest
    @EnumSource
    void originFollowsTheBadPointerToItsInput(Toolchain toolchain) {
        Fixture fixture = fixture(toolchain);
        assertThat(full(toolchain).replay("origin account.balance"))
                .containsSubsequence(fixture.at("@overrun"), "read");
        assertThat(full(toolchain).replay("origin total"))
                .containsSubsequence(fixture.at("@first"), fixture.at("@add"));
    }

    @ParameterizedTest
    @EnumSource
    void aBranchTraceHasTheSameControlFlow(Toolchain toolchain) {
        Fixture fixture = fixture(toolchain);
        Recording trace = Toolchain.record(NAME, Map.of(), "--mode", "btrace", "--", fixture.binary());
        trace.result().exited(139);
        assertThat(trace.replay(
                        "break add",
                        "reverse-continue",
                        "backtrace",
                        "print funds",
                        "finish",
                        "next",
                        "step",
                        "record function-call-history"))
                .containsSubsequence(
                        "add (a=<unavailable>",
                        "in main () at ",
                        fixture.at("@first"),
                        "<unavailable>",
                        "@second",
                        "@half",
                        "half");
    }

    @ParameterizedTest
    @EnumSource
    void gdbDebugsTheJournal(Toolchain toolchain) {
        Fixture fixture = fixture(toolchain);
        GdbServer server = new GdbServer(full(toolchain).journal(), List.of());
        String session = Gdb.command(
                        "gdb-multiarch",
                        List.of(fixture.binary()),
                        "target remote 127.0.0.1:" + server.port(),
                        "break half",
                        "continue",
                        "finish",
                        "continue",
                        "watch -l account.balance",
                        "reverse-continue",
                        "backtrace")
                .run()
                .out();
        server.finish().succeeded();
        assertThat(session)
                .containsSubsequence(
                        "half (x=42)",
                        "Value returned is $1 = 21",
                        "SIGSEGV",
                        "@crash",
                        "Old value = ",
                        "rename_account (",
                        fixture.at("@overrun"),
                        "in main () at ",
                        fixture.at("@rename"));
    }
}
