package dev.backstep.tests.architectures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Signals, endings and failures when recording through a stub. */
class StubsTest {
    private static void assertHandlersRan(Fixture fixture, Path journal) {
        assertThat(Backstep.replay(
                                journal,
                                "goto start",
                                "break plain",
                                "break informed",
                                "break " + fixture.at("@end"),
                                "continue",
                                "continue",
                                "backtrace",
                                "continue",
                                "print handled",
                                "reverse-continue",
                                "print handled")
                        .succeeded()
                        .out())
                .containsSubsequence(
                        "plain (signal=10)", "informed (signal=12", "@end", "$1 = 1210", "informed (", "$2 = 10");
        assertThat(Backstep.call("verify", journal).succeeded().out())
                .containsPattern("verified \\d+,\\d{3} instructions");
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "X86_64")
    void handlersAndATrapAreRecorded(Toolchain toolchain) throws IOException {
        Fixture fixture = toolchain.compile("events.c");
        Path journal = Scratch.path("journal");
        try (Qemu qemu = new Qemu(toolchain, fixture.binary(), "", "trap")) {
            Result result = Backstep.call("record", "-o", journal, "--remote", qemu.socket);
            assertThat(result.exitCode())
                    .as(result.toString())
                    .isEqualTo(qemu.process.onExit().join().exitValue())
                    .isGreaterThan(128);
        }
        assertHandlersRan(fixture, journal);
    }

    @Test
    void gdbserverIsAStubToo() {
        Fixture fixture = Toolchain.X86_64.compile("events.c");
        Path journal = Scratch.path("journal");
        // Before version 14, gdbserver misreads the AVX-512 registers of AMD's CPUs.
        try (Running server = Run.of(
                        "env",
                        "-i",
                        "GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX512VL,-AVX512F",
                        "gdbserver",
                        "--no-startup-with-shell",
                        "--once",
                        "127.0.0.1:0",
                        fixture.binary(),
                        "return")
                .merged()
                .start()) {
            String port = server.await("Listening on port (\\d+)\n").group(1);
            Backstep.call("record", "-o", journal, "--remote", "127.0.0.1:" + port)
                    .exited(7);
        }
        assertHandlersRan(fixture, journal);
    }

    @Test
    void aDynamicProgramFindsItsLibrariesUnderThePrefix() {
        Toolchain toolchain = Toolchain.RISCV64;
        Path program = toolchain.compileDynamic("scenario.c").binary();
        Recording recording = Toolchain.record("short", Map.of("QEMU_LD_PREFIX", toolchain.sysroot()), "--", program);
        recording.result().exited(61);
        assertThat(recording.replay("watch input[0]", "continue", "backtrace", "info sharedlibrary"))
                .containsSubsequence("New value = 115", "read", "main () at", toolchain.sysroot() + "/lib/libc.so.6");

        Result without = Backstep.command("record", "-o", Scratch.path("journal"), "--", program)
                .env("QEMU_LD_PREFIX", Scratch.folder())
                .run();
        assertThat(without.exited(125).err()).contains("QEMU_LD_PREFIX");
    }

    @Test
    void aNewThreadEndsTheRecordingButNotTheProgram() {
        Recording recording = Toolchain.record(
                "", Map.of(), "--", Toolchain.AARCH64.compile("events.c").binary(), "new-thread");
        assertThat(recording.result().exited(7).err()).contains("only one thread");
        assertThat(recording.replay("goto end", "backtrace")).contains("pthread_create");
    }

    @Test
    void aTimeoutEndsAProgramThatWaits() {
        Path program = Fixture.compileWith(
                        Toolchain.RISCV64.tool("gcc"), "architectures/wait.S", "-nostdlib", "-static")
                .binary();
        Recording recording = Toolchain.record("", Map.of(), "--timeout", "500ms", "--", program);
        recording.result().exited(124);
        Backstep.call("verify", recording.journal()).succeeded();
    }

    @Test
    void aStubThatLeavesLeavesAnIncompleteJournal() throws Exception {
        Path journal = Scratch.path("journal");
        AtomicInteger moves = new AtomicInteger();
        try (Qemu qemu = new Qemu(
                        Toolchain.S390X, Toolchain.S390X.compile("scenario.c").binary(), "");
                StubClient stub = qemu.connect();
                Relay relay = new Relay(request ->
                        request.matches("vCont;s|c") && moves.incrementAndGet() > 300 ? null : stub.ask(request))) {
            assertThat(Backstep.call("record", "-q", "-o", journal, "--remote", relay.socket)
                            .refused(125))
                    .contains("lost", "incomplete");
        }
        assertThat(Backstep.call("info", "--json", journal).succeeded().out().replaceAll("\\s", ""))
                .contains("\"complete\":false", "\"instructions\":300");
        assertThat(Backstep.replay(journal, "goto end", "reverse-stepi", "when")
                        .succeeded()
                        .out())
                .contains("Position 299");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            <architecture>powerpc:common64</architecture>                            | powerpc:common64
            <target/>                                                                | what its architecture is
            <xi:include href="target.xml"/>                                          | more than 64 files
            <architecture>aarch64</architecture><reg name="pc" bitsize="-8"/>        | bad register
            <architecture>aarch64</architecture><reg name="x0" bitsize="64"/>        | the program's registers
            """, quoteCharacter = '`')
    void aStubThatCannotBeUsedIsRefused(String description, String message) throws Exception {
        Path journal = Scratch.path("journal");
        try (Relay relay = new Relay(request ->
                request.equals("?") ? "S05" : request.startsWith("qXfer:features") ? "l" + description : "")) {
            assertThat(Backstep.call("record", "-o", journal, "--remote", relay.socket)
                            .refused(125))
                    .contains(message);
        }
        assertThat(journal).doesNotExist();
    }

    @Test
    void anAbsentStubIsNamed() {
        Path socket = Scratch.path("nothing");
        assertThat(Backstep.call("record", "--remote", socket).refused(125)).contains("cannot connect to " + socket);
    }

    @Test
    void anUnknownArchitectureIsRefusedByName() throws IOException {
        byte[] elf = Files.readAllBytes(Toolchain.AARCH64.compile("scenario.c").binary());
        elf[18] = 21;
        Path program = Files.write(Scratch.path("program"), elf);
        assertThat(program.toFile().setExecutable(true)).isTrue();
        assertThat(Backstep.run("record", "--", program).refused(125)).contains("ppc64");
    }

    @Test
    void aForeignProgramIsNeitherHuntedNorRerun() {
        Path program = Toolchain.AARCH64.compile("scenario.c").binary();
        Path journal = Scratch.path("native");
        Backstep.run("record", "-o", journal, "--", "true").succeeded();

        assertThat(Backstep.run("hunt", "--", program).refused(2)).contains("not an x86-64 program");
        assertThat(Backstep.run("rerun", journal, "--program", program).refused(125))
                .contains("not an x86-64 program");
    }

    @Test
    void aMissingEmulatorNamesItsPackage() throws IOException {
        Path tools = Scratch.folder();
        for (String folder : System.getenv("PATH").split(":", -1)) {
            for (String name : Files.isDirectory(Path.of(folder))
                    ? Path.of(folder).toFile().list()
                    : new String[0]) {
                if (!name.startsWith("qemu-") && !Files.isSymbolicLink(tools.resolve(name))) {
                    Files.createSymbolicLink(tools.resolve(name), Path.of(folder, name));
                }
            }
        }
        Result result = Backstep.command(
                        "record", "--", Toolchain.S390X.compile("scenario.c").binary())
                .env("PATH", tools)
                .run();
        assertThat(result.refused(125)).contains("qemu-s390x", "qemu-user");
    }
}
