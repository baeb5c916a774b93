package dev.backstep.tests.kernel;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Verifier;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code record} stands in for its program. */
class RecordCommandTest {
    private static final int PTRACE = 101;
    private static final int PERSONALITY = 135;
    private static final int PERF_EVENT_OPEN = 298;

    @Test
    void aWindowThatHasWrappedManyTimesHoldsTheLatestHistory() {
        Path program = Fixture.compile("hunt/long-turns.c").binary();
        Path journal = Scratch.path("journal");
        String script = "\"$0\"; exec awk 'BEGIN { for (i = 0; i < 4000000; i++) sum += i % 7; print sum; exit 3 }'";
        Result result = Backstep.run(
                "record", "-o", journal, "--keep", "on-failure", "--last", "100M", "sh", "-c", script, program);
        assertThat(result.exited(3).out()).endsWith("\n11999994\n");
        try (Journal opened = Journals.open(journal)) {
            assertThat(opened.start()).isGreaterThan(200_000_000);
            assertThat(opened.end() - opened.start()).isBetween(100_000_000L, 220_000_000L);
            assertThat(Verifier.verify(opened).faults()).isEmpty();
        }
    }

    @Test
    void itWorksWhereTheTemporaryFolderIsUnusable() {
        Path journal = Scratch.path("journal");
        String options = "-Djava.io.tmpdir=" + Scratch.path("absent") + " -Duser.home=" + Scratch.folder();
        Backstep.command("record", "-o", journal, "true")
                .env("BACKSTEP_JAVA_OPTIONS", options)
                .run()
                .succeeded();
        Backstep.run("verify", journal).succeeded();
    }

    @Test
    void theProgramInheritsExactlyWhatItWouldUnrecorded() throws IOException {
        Path program = Fixture.compile("kernel/inherited.c").binary();
        Path folder = Scratch.folder();
        Path link = Files.createSymbolicLink(folder.resolve("a link"), Backstep.LAUNCHER);
        Result plain = Backstep.isolated(Run.shell("exec \"$1\" start \"$1\"", program))
                .in(folder)
                .run()
                .succeeded();
        assertThat(plain.out()).contains("argument [two\nlines]", "descriptor 77", "blocked 12", "ignored 1\n");

        String script = "exec \"$1\" start './a link' record -o $'caf\\xc3\\xa9 run' -- \"$1\"";
        Result recorded = Backstep.isolated(Run.shell(script, program))
                .in(link.getParent())
                .run();
        assertThat(recorded.refused(0)).contains("the journal is caf\u00e9 run");
        assertThat(new String(recorded.stdout(), ISO_8859_1)).isEqualTo(new String(plain.stdout(), ISO_8859_1));
        Run.shell("test -d $'caf\\xc3\\xa9 run' && rm -r caf*").in(folder).run().succeeded();
    }

    @Test
    void theJournalHasTheRunsOwnInputAndOutputOnly() {
        Path program = Fixture.compile("kernel/streams.c", "-w").binary();
        Path folder = Scratch.path("journal");
        // One pipe is both outputs, so only their descent tells the descriptors apart.
        Result result = Backstep.isolated(
                        Run.shell("\"$@\" 2>&1 | cat", Backstep.LAUNCHER, "record", "-q", "-o", folder, program))
                .input("abcdefgh")
                .run();
        assertThat(result.out()).isEqualTo("123ef456");
        String[] streams = {"", "", ""};
        try (Journal journal = Journals.open(folder)) {
            for (int segment = 0; segment < journal.segmentCount(); segment++) {
                for (TimedEvent timed : journal.events(segment)) {
                    if (timed.event() instanceof Event.Input input) {
                        streams[0] += new String(input.bytes(), ISO_8859_1);
                    } else if (timed.event() instanceof Event.Output output) {
                        streams[output.stream()] += new String(output.bytes(), ISO_8859_1);
                    }
                }
            }
        }
        assertThat(streams).containsExactly("abcdef", "1ef4", "2356");
    }

    @Test
    void aProgramThatCannotStartLeavesNoJournal() {
        Path journal = Scratch.path("journal");
        assertThat(Backstep.call("record", "-o", journal, "--", "no-such-program")
                        .refused(127))
                .isEqualTo("backstep: no-such-program: command not found");
        assertThat(Backstep.call("record", "-o", journal, "--", Scratch.file("data", "text"))
                        .refused(126))
                .contains("data: not executable");
        Result refused = Backstep.isolated(
                        Run.of(refuser(), PTRACE, Backstep.LAUNCHER, "record", "-o", journal, "true"))
                .run();
        assertThat(refused.refused(125)).contains("ptrace was refused");
        assertThat(journal).doesNotExist();
    }

    @Test
    void anExistingFolderStopsTheRunBeforeItStarts() {
        Path folder = Scratch.folder();
        assertThat(Backstep.call("record", "-o", folder, "--", "touch", folder.resolve("ran"))
                        .refused(125))
                .contains("already exists");
        assertThat(folder).isEmptyDirectory();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--last lots true | such as 500k",
                "--max-size -1 true | such as 500M",
                "--timeout 5x true | such as 500ms",
                "--keep never true | always or on-failure",
                "--mode fast true | full or btrace",
                "--keep always | name a program",
                "--pid 2147483647 | there is no process",
                "--pid 2147483647 true | takes no program"
            })
    void wrongUsageGetsOneLine(String arguments, String message) {
        assertThat(Backstep.call("record", arguments.split(" ")).refused(125)).contains(message);
    }

    @Test
    void onlyAFailureIsKeptIfAsked() {
        Path home = Scratch.folder();
        Result passed = Backstep.command("record", "--keep", "on-failure", "true")
                .env("BACKSTEP_HOME", home)
                .run();
        assertThat(passed.succeeded().err()).isEmpty();
        assertThat(home).isEmptyDirectory();
        Result failed = Backstep.command("record", "--keep", "on-failure", "sh", "-c", "kill -SEGV $$")
                .env("BACKSTEP_HOME", home)
                .run();
        assertThat(failed.refused(139)).contains("killed by SIGSEGV");
        assertThat(home.toFile().listFiles()).singleElement().satisfies(kept -> Rig.check(kept.toPath()));
    }

    @Test
    void memoryThatAnOutsiderChangesIsRecordedAsLoaded() throws IOException {
        Path box = Scratch.file("box", "a");
        Path journal = Scratch.path("journal");
        try (Running running = Backstep.command(
                        "record",
                        "-o",
                        journal,
                        Fixture.compile("kernel/mailbox.c").binary(),
                        box)
                .start()) {
            String address = running.await("was a at (\\w+)\n").group(1);
            Run.shell("printf b 1<>\"$1\"", box).run().succeeded();
            assertThat(running.finish().succeeded().out()).endsWith("now b\n");
            Rig.check(journal);
            assertThat(Backstep.replay(journal, "goto end", "x/c " + address)
                            .succeeded()
                            .out())
                    .contains("'b'");
        }
    }

    @Test
    void anOrdinaryUserRecordsWhereAContainerWouldRefuseCalls() throws IOException {
        Path folder = Files.createTempDirectory("backstep-user");
        try {
            // A copy, as the checkout may be closed to that user.
            String install = """
                    mkdir bin lib && cp "$1"/bin/backstep bin && cp "$1"/cli/target/lib/*.jar lib &&
                    cp "$2" "$3" "$4" . && chmod -R a+rwX .""";
            Run.shell(
                            install,
                            Backstep.ROOT,
                            refuser(),
                            Cases.of("mappings").fixture().binary(),
                            Cases.of("leaks").fixture().binary())
                    .in(folder)
                    .run()
                    .succeeded();
            List<String> demote = (int) Files.getAttribute(folder, "unix:uid") == 0
                    ? List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
                    : List.of();
            String script = """
                    ./mappings deleted_file_shared_with_a_child; ./mappings truncation; ./leaks not_dumpable
                    cp mappings secret; chmod 111 secret; ./secret dev_zero
                    cp mappings setuid; chmod u+s setuid; ./setuid dev_zero; ./setuid dev_zero; ./leaks unknown_ptrace
                    cp mappings gone; exec 5<gone; rm gone; /proc/self/fd/5 system_v_segment; exec ./secret dev_zero""";
            Result result = Run.of(
                            demote,
                            "./refuse",
                            PERSONALITY + "," + PERF_EVENT_OPEN,
                            "bin/backstep",
                            "record",
                            "-o",
                            "journal",
                            "sh",
                            "-ec",
                            script)
                    .in(folder)
                    .env("HOME", folder)
                    .env("XDG_CACHE_HOME", folder)
                    .run();
            assertThat(result.succeeded().err())
                    .containsOnlyOnce("is left to run unrecorded")
                    .containsOnlyOnce("setuid or setgid")
                    .containsOnlyOnce("uses ptrace");
            assertThat(result.lines()).filteredOn("done"::equals).hasSize(9);
            assertThat(Rig.check(folder.resolve("journal")).faults()).isEmpty();
        } finally {
            Scratch.delete(folder);
        }
    }

    private static Path refuser() {
        return Fixture.compile("kernel/refuse.c").binary();
    }
}
