package dev.backstep.tests.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The server and core files describe each architecture's registers as GDB expects. */
class OtherArchitecturesTest {
    @ParameterizedTest
    @CsvSource({"i686, $st0", "aarch64, $d0.f", "riscv64, $fa0.double", "s390x, $f0"})
    void gdbDebugsTheJournalAndReadsItsCore(String architecture, String floatRegister) {
        Fixture bare = Fixture.compileWith(
                architecture + "-linux-gnu-gcc", "gdb/bare.c", "-static", "-nostdlib", "-fno-pie", "-Wl,--no-relax");
        Path journal = bare.record().journal();
        String[] looks = {"backtrace", "print total", "print " + floatRegister, "up", "print calls"};
        String served = Served.gdb("gdb-multiarch", journal, List.of("--at", "end"), looks);
        Path core = Scratch.path("core");
        Backstep.call("export", journal, "--format", "core", "-o", core).succeeded();
        String fromCore = Gdb.command("gdb-multiarch", List.of(bare.binary(), core), looks)
                .run()
                .out();
        for (String out : List.of(served, fromCore)) {
            assertThat(out)
                    .containsSubsequence(
                            "halve (value=4.5, counter=0x0)",
                            "_start ()",
                            "$1 = 10",
                            architecture.equals("i686") ? "$2 = " : "$2 = 4.5",
                            "$3 = 1");
        }
        assertThat(Served.gdb(
                        "gdb-multiarch",
                        journal,
                        List.of(),
                        "watch total",
                        "continue",
                        "continue",
                        "continue",
                        "reverse-continue",
                        "reverse-continue"))
                .containsSubsequence(
                        "Old value = 0\nNew value = 5",
                        "Old value = 5\nNew value = 10",
                        "SIGSEGV",
                        "Old value = 10\nNew value = 5",
                        "@write",
                        "Old value = 5\nNew value = 0");
    }
}
