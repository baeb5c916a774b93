package dev.backstep.tests.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.GdbServer;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The ways to start a client: {@code backstep gdb}, a pipe, and LLDB. */
class GdbLaunchTest {
    @Test
    void gdbStartsOnTheJournalsOwnFiles() {
        long position = Served.FULL.positionAfter("break scale", "continue");
        assertThat(Backstep.command(
                                "gdb",
                                Served.FULL.journal(),
                                "--",
                                Gdb.BATCH,
                                "-ex",
                                "goto " + position,
                                "-ex",
                                "backtrace",
                                "-ex",
                                "when",
                                "-ex",
                                "break add",
                                "-ex",
                                "run",
                                "-ex",
                                "quit 3")
                        .merged()
                        .run()
                        .exited(3)
                        .out())
                .containsSubsequence(
                        "#0  scale (value=22)", "in main ()", "Position " + position, "Breakpoint 1, add (a=1, b=2)")
                .doesNotContain("To tell GDB", "warning");
    }

    @Test
    void prettyPrintersAndPythonWork() {
        Fixture vector = Fixture.compile("gdb/vector.cc");
        assertThat(Backstep.command(
                                "gdb",
                                vector.record().journal(),
                                "--",
                                Gdb.BATCH,
                                "-ex",
                                "break " + vector.at("@filled"),
                                "-ex",
                                "continue",
                                "-ex",
                                "print primes",
                                "-ex",
                                "reverse-next",
                                "-ex",
                                "python print(gdb.parse_and_eval('primes'))")
                        .merged()
                        .run()
                        .succeeded()
                        .out())
                .containsSubsequence(
                        "std::vector of length 4, capacity 6 = {2, 3, 5, 7}",
                        "std::vector of length 3, capacity 3 = {2, 3, 5}");
    }

    @Test
    void aCrashOpensAtTheFailureAndCtrlCEndsALongMove() {
        Fixture distant = Fixture.compile("readme/distant.c");
        var journal = distant.record(List.of(), List.of("100")).journal();
        try (Running gdb = Backstep.command(
                        "gdb",
                        journal,
                        "--",
                        "-nx",
                        "-i=mi",
                        "-iex",
                        "set debuginfod enabled off",
                        "-iex",
                        "set mi-async on")
                .interactive()
                .start()) {
            gdb.await("func=\"main\".*line=\"" + distant.lineOf("@crash") + "\"");
            gdb.send("-break-insert -c 'i < 0' %s\n-exec-continue --reverse\n"
                    .formatted(distant.at("@sum"))
                    .replace('\'', '"'));
            gdb.await("\\^running");
            gdb.send("-exec-interrupt\n");
            gdb.await("signal-name=\"SIGINT\"");
            gdb.send("-gdb-exit\n");
            gdb.finish().succeeded();
        }
    }

    @Test
    void theServerRunsOnAPipe() {
        assertThat(Gdb.command(
                                "gdb",
                                List.of(),
                                "target remote | '" + Backstep.LAUNCHER + "' serve '" + Served.FULL.journal()
                                        + "' --stdio",
                                "break add",
                                "continue")
                        .run()
                        .succeeded()
                        .out())
                .contains("Breakpoint 1, add (a=1, b=2)");
    }

    @Test
    void lldbShowsABacktrace() {
        Fixture threads = Fixture.compile("gdb/threads.c", "-pthread");
        GdbServer server = new GdbServer(threads.record().journal(), List.of());
        String out = Run.of(
                        "lldb",
                        "--batch",
                        "--no-lldbinit",
                        "-o",
                        "settings set plugin.process.gdb-remote.packet-timeout 120",
                        "-o",
                        "gdb-remote 127.0.0.1:" + server.port(),
                        "-o",
                        "b " + threads.at("@add"),
                        "-o",
                        "continue",
                        "-o",
                        "bt",
                        "-o",
                        "frame variable",
                        threads.binary())
                .merged()
                .run()
                .out();
        assertThat(out)
                .containsSubsequence(
                        "frame #0", "threads`work(argument=0x", threads.at("@add"), "frame #1", "libc.so.6");
        server.finish().succeeded();
    }

    @Test
    void wrongUsageIsOneLine() {
        var journal = Served.FULL.journal();
        assertThat(Backstep.call("serve", journal).refused(2)).contains("--port N or --stdio");
        assertThat(Backstep.call("serve", journal, "--port", "70000").refused(2))
                .contains("65535");
        assertThat(Backstep.call("serve", journal, "--port", "0", "--process", "1")
                        .refused(2))
                .contains("no process 1");
        assertThat(Backstep.call("serve", journal, "--port", "0", "--at", "soon")
                        .refused(2))
                .contains("not a position");
        assertThat(Backstep.call("gdb", journal, "extra").refused(2)).contains("after --");
        assertThat(Backstep.run("gdb", journal, "--gdb", "/no/such/gdb").refused(2))
                .contains("cannot start /no/such/gdb");
    }
}
