package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.replay.Verifier;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import dev.backstep.tests.support.Scratch;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;

/** However a recording ends, its journal opens and no process is left behind. */
class EndingsTest {
    /** Prints its pid and a child's, and then stays busy. */
    private static final String BUSY = "sleep 600 & echo \"pids $$ $! .\"; while :; do sleep 0.01; done";

    private final Path journal = Scratch.path("journal");

    @Test
    void aTimeoutEndsTheWholeTree() {
        try (Running running = record("--timeout", "1500ms", "sh", "-c", BUSY).start()) {
            assertThat(running.finish().refused(124)).contains("timed out");
            assertEnded(new Exit(Exit.Kind.TIMEOUT, 0));
            try (Journal opened = Journals.open(journal)) {
                opened.lastingEvents().forEach(timed -> {
                    if (timed.event() instanceof Event.ProcessStarted started) {
                        assertGone(started.pid());
                    }
                });
            }
        }
    }

    @Test
    void aTimeoutInTheMiddleOfACallKeepsItsOutput() {
        Path program = Fixture.compile("kernel/drawing.c", "-static").binary();
        record("--timeout", "300ms", program).run().refused(124);
        assertEnded(new Exit(Exit.Kind.TIMEOUT, 0));
    }

    @Test
    void sigintReachesTheProgram() {
        try (Running running =
                record("sh", "-c", "echo started; exec sleep 600").start()) {
            running.await("started");
            running.signal("INT");
            running.finish().refused(130);
            assertEnded(Exit.signal(2));
        }
    }

    @Test
    void aProgramThatIsKilledFromOutsideEndsItsJournal() {
        try (Running running =
                record("sh", "-c", "echo \"pids $$ $$ .\"; while :; do :; done").start()) {
            assertThat(ProcessHandle.of(pids(running).get(0)).orElseThrow().destroyForcibly())
                    .isTrue();
            running.finish().refused(137);
            assertEnded(Exit.signal(9));
        }
    }

    @Test
    void aRunThatIsToldToStopIsKeptThoughItExitsCleanly() {
        String script = "trap 'echo leaving; exit 0' TERM; echo started; while :; do sleep 0.01; done";
        try (Running running =
                record("--keep", "on-failure", "sh", "-c", script).start()) {
            running.await("started");
            running.signal("TERM");
            assertThat(running.finish().succeeded().out()).endsWith("leaving\n");
            assertEnded(Exit.code(0));
        }
    }

    @Test
    void sigtermEndsAProgramThatIgnoresIt() {
        try (Running running = record("sh", "-c", "trap '' TERM; sleep 600 & echo \"pids $$ $! .\"; wait")
                .start()) {
            List<Integer> pids = pids(running);
            running.signal("TERM");
            running.finish().refused(143);
            assertEnded(Exit.signal(15));
            pids.forEach(EndingsTest::assertGone);
        }
    }

    @Test
    void signalsThatTheProgramSendsToItsGroupAreNotForUs() {
        String script = "trap 'echo caught' TERM USR2; kill -TERM 0; kill -USR2 0; sleep 0.5";
        Result result = Backstep.isolated(
                        Run.of("setsid", "-w", Backstep.LAUNCHER, "record", "--keep", "on-failure", "sh", "-c", script))
                .run();
        assertThat(result.succeeded().out()).isEqualTo("caught\ncaught\n");
        assertThat(result.err()).isEmpty();
    }

    @Test
    void aTerminalsInterruptIsTheProgramsBusiness() {
        String script =
                "trap 'n=$((n + 1)); echo caught $n' INT; echo started; until read line; do :; done; echo got $line after $n";
        Path file = Scratch.file("script", script);
        String command = "exec '%s' record -o '%s' sh '%s'".formatted(Backstep.LAUNCHER, journal, file);
        try (Running running = Backstep.isolated(
                        Run.of("env", "--default-signal", "script", "-qec", command, "/dev/null"))
                .interactive()
                .start()) {
            running.await("started");
            running.send("\3");
            running.await("caught 1");
            running.send("more\n");
            assertThat(running.finish().succeeded().out()).contains("got more after 1");
            assertEnded(Exit.code(0));
        }
    }

    @Test
    void survivorsRunOnUnrecorded() {
        Path gate = Scratch.path("gate");
        Path result = Scratch.path("result");
        String script =
                "(until [ -e \"$0\" ]; do sleep 0.02; done; grep TracerPid /proc/self/status > \"$1\") & sleep 0.1";
        try {
            Rig.check(Backstep.record("sh", "-c", script, gate, result).journal());
        } finally {
            Run.of("touch", gate).run().succeeded();
        }
        await(() -> result.toFile().length() > 0);
        assertThat(result).hasContent("TracerPid:\t0");
    }

    @Test
    void afterSigkillTheJournalIsIncompleteAndTheTreeIsGone() {
        try (Running running = record("sh", "-c", BUSY).start()) {
            List<Integer> pids = pids(running);
            await(() -> Backstep.call("info", journal, "--json").out().matches("(?s).*\"end\": ?[1-9].*"));
            running.signal("KILL");
            running.finish();
            pids.forEach(EndingsTest::assertGone);
            assertIncomplete(journal);
        }
    }

    @Test
    void aFullDiskKeepsWhatWasWritten() {
        Path mount = Scratch.folder();
        assumeTrue(
                Run.of("unshare", "-rm", "mount", "-t", "tmpfs", "none", mount)
                                .run()
                                .exitCode()
                        == 0,
                "this user cannot mount a small file system of its own");
        String script = """
                mount -t tmpfs -o size=12m none "$1" && "$2" record -o "$1/journal" -- "${@:4}"
                code=$?; cp -r "$1/journal" "$3"; exit $code""";
        String filler = "echo \"pids $$ $$ .\"; exec cksum /dev/urandom";
        Run command = Run.of(
                "unshare", "-rm", "bash", "-c", script, "bash", mount, Backstep.LAUNCHER, journal, "sh", "-c", filler);
        try (Running running = Backstep.isolated(command).start()) {
            List<Integer> pids = pids(running);
            assertThat(running.finish().refused(125)).containsPattern("(?i)disk is full|no space left");
            pids.forEach(EndingsTest::assertGone);
            assertIncomplete(journal);
        }
    }

    @Test
    void anAttachedProcessIsHealthyAfterEachDetach() {
        // The kernel would go on writing to an rseq area that is already registered, which the audit would report.
        try (Running server = Run.of(Fixture.compile("kernel/resident.c").binary())
                .env("GLIBC_TUNABLES", "glibc.pthread.rseq=0")
                .interactive()
                .start()) {
            server.await("ready");
            int pid = (int) server.process().pid();
            try (Running recorder = record("--pid", pid).start()) {
                recorder.await("SIGKILL");
                await(() -> !new String(ThreadStatus.file(pid, "status"), StandardCharsets.UTF_8)
                        .contains("TracerPid:\t0"));
                server.send("one\n");
                server.await("answer to one");
                recorder.signal("INT");
                assertThat(recorder.finish().succeeded().err()).contains("detached");
            }
            assertEnded(new Exit(Exit.Kind.DETACHED, 0));
            server.send("two\n");
            server.await("answer to two");

            Recording again = Backstep.record("--pid", pid, "--timeout", "1s");
            again.result().succeeded();
            Rig.check(again.journal());
            server.send("three\nquit\n");
            assertThat(server.finish().succeeded().out()).contains("answer to three");
        }
    }

    private Run record(Object... arguments) {
        return Backstep.command("record", "-o", journal, arguments);
    }

    private void assertEnded(Exit exit) {
        try (Journal opened = Journals.open(journal)) {
            assertThat(opened.exit()).isEqualTo(exit);
        }
        assertThat(Rig.check(journal).faults()).isEmpty();
    }

    private static void assertIncomplete(Path folder) {
        try (Journal opened = Journals.open(folder)) {
            assertThat(opened.exit()).isNull();
            assertThat(opened.end()).isPositive();
            assertThat(Verifier.verify(opened).faults()).isNotEmpty();
            assertThat(MemoryAudit.of(opened).faults()).isEmpty();
        }
        Backstep.replay(folder, "goto end", "reverse-stepi", "info registers rip")
                .succeeded();
    }

    private static List<Integer> pids(Running running) {
        var match = running.await("pids (\\d+) (\\d+) \\.");
        return List.of(Integer.valueOf(match.group(1)), Integer.valueOf(match.group(2)));
    }

    private static void assertGone(int pid) {
        await(() -> "XZ".indexOf(ThreadStatus.state(pid)) >= 0);
    }

    private static void await(BooleanSupplier condition) {
        long deadline = System.nanoTime() + Duration.ofMinutes(1).toNanos();
        while (!condition.getAsBoolean()) {
            assertThat(System.nanoTime()).as("waiting").isLessThan(deadline);
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
    }
}
