package dev.backstep.tests.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class CoreExportTest {
    private static final Fixture PROGRAM = Fixture.compile("core/moments.c", "-pthread");
    private static final String[] LOOKS = {
        "backtrace",
        "print generation",
        "print local",
        "print factor",
        "print/x $xmm0.v2_int64",
        "print/x $rbp",
        "print $eflags",
        "print/x $fs_base",
        "print $mxcsr",
        "print/x $ftag",
        "up",
        "print *first"
    };

    @Test
    void gdbSeesInACoreWhatReplayShows() {
        long earlier = PROGRAM.record().positionAfter("goto start", "break weigh", "continue");
        for (List<String> at : List.of(List.<String>of(), List.of("--at", "" + earlier))) {
            Path core = export(PROGRAM.record().journal(), at);
            String gdb = Gdb.command("gdb", List.of(PROGRAM.binary(), core), LOOKS)
                    .run()
                    .out();
            String ours = Backstep.call(
                            "replay",
                            PROGRAM.record().journal(),
                            at,
                            "--batch",
                            List.of(LOOKS).stream()
                                    .map(look -> List.of("-ex", look))
                                    .toList())
                    .succeeded()
                    .out();
            assertThat(findings(gdb))
                    .endsWith(findings(ours).toArray(String[]::new))
                    .hasSizeGreaterThanOrEqualTo(LOOKS.length);
            assertThat(gdb).contains("name = \"first").doesNotContain("warning");
            assertThat(gdb.contains("Program terminated with signal SIGSEGV")).isEqualTo(at.isEmpty());
        }
    }

    @Test
    void everyThreadIsThereForGdbAndLldb() {
        Path core = export(PROGRAM.record().journal(), List.of());
        assertThat(Gdb.command(
                                "gdb",
                                List.of(PROGRAM.binary(), core),
                                "thread apply all backtrace",
                                "info sharedlibrary")
                        .run()
                        .out())
                .contains("idle (unused=0x0)", "in main ()", "libc.so.6");
        assertThat(Run.of("lldb", "--batch", "--no-lldbinit", "-c", core, "-o", "bt all", PROGRAM.binary())
                        .merged()
                        .run()
                        .out())
                .contains("`idle(", "`weigh(", "SIGSEGV");
    }

    @Test
    void aBranchTraceHasACoreOnlyAtItsEnd() {
        Path journal = PROGRAM.record("--mode", "btrace").journal();
        assertThat(Gdb.command("gdb", List.of(PROGRAM.binary(), export(journal, List.of())), "up", "print *first")
                        .run()
                        .out())
                .contains("weight = 2.5");
        Path core = Scratch.path("core");
        assertThat(Backstep.call("export", journal, "--format", "core", "--at", "1000", "-o", core)
                        .refused(2))
                .contains("needs every register");
        assertThat(core).doesNotExist();
    }

    private static Path export(Path journal, List<String> at) {
        Path core = Scratch.path("core");
        Backstep.call("export", journal, "--format", "core", at, "-o", core).succeeded();
        return core;
    }

    /** The frames and values in a session's output. */
    private static List<String> findings(String output) {
        return output.lines().filter(line -> line.matches("[#$]\\d.*")).toList();
    }
}
