package dev.backstep.tests.frames;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.Location;
import dev.backstep.engine.frames.Frame;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stacks that run through the C library, through signals, and off the rails. */
class BacktraceTest {
    private final Fixture trouble = Fixture.compile("frames/trouble.c");

    private Recording record(String scenario) {
        return trouble.record(List.of(), List.of(scenario));
    }

    @Test
    void runsFromAbortThroughQsortToMainWithTheLibrarysDebugInformation() {
        try (Replayed run = new Replayed(record("qsort"), FileSource.DISK)) {
            assertThat(run.functions())
                    .containsSubsequence(
                            "__pthread_kill_internal", "raise", "abort", "compare", "msort_with_tmp", "sort", "main")
                    .doesNotContain("??")
                    .endsWith("main");
            assertThat(run.stack().frames(100)).allMatch(frame -> frame.line().isPresent());
        }
    }

    @Test
    void theLibrarysOwnNamesAreFound() {
        assertThat(record("qsort")
                        .replay(
                                "whatis main_arena",
                                "print sizeof(struct malloc_chunk)",
                                "print/d _REG_ESPACE",
                                "tbreak _IO_acquire_lock_fct",
                                "break msort.c:65"))
                .contains(
                        "type = struct malloc_state",
                        "$1 = 48",
                        "$2 = 12",
                        "Temporary breakpoint 1 at ",
                        "Breakpoint 2 at ");
    }

    @Test
    void runsFromAbortThroughQsortToMainWithoutIt() {
        try (Replayed run = new Replayed(record("qsort"), FileSource.NONE)) {
            assertThat(run.functions())
                    .containsSubsequence("raise", "abort", "compare", "qsort_r", "sort", "main")
                    .endsWith("main");
        }
    }

    @Test
    void crossesASignalFrameOntoAnotherStack() {
        Recording recording = record("signal");
        try (Replayed run = new Replayed(recording, FileSource.NONE)) {
            assertThat(run.functions())
                    .endsWith("abort", "handler", "<signal>", "fault", "fault_on_another_stack", "main");
        }
        assertThat(recording.replay("frame function fault", "whatis squares", "print squares[1][1]"))
                .contains(trouble.at("@fault"), "type = int [3][2]", "$1 = 49");
    }

    @Test
    void knowsATrampolineWithNoUnwindTableByItsCodeAndErrnoByItsSymbol() {
        try (Replayed run = new Replayed(record("bare"), FileSource.NONE)) {
            assertThat(run.functions()).endsWith("handler", "<signal>", "fault", "fault_with_bare_trampoline", "main");
            Frame top = run.stack().top();
            Location errno = top.locate(top.modules().variable("errno", 0).orElseThrow());
            assertThat(top.read(errno, 0, 4).bytes()).as("EBADF").containsExactly(9, 0, 0, 0);
        }
    }

    @ParameterizedTest
    @Tag("soak")
    @ValueSource(strings = {"i686", "aarch64", "riscv64", "s390x"})
    void crossesASignalFrameOnOtherArchitectures(String architecture) {
        Fixture foreign = Fixture.compileWith(architecture + "-linux-gnu-gcc", "frames/trouble.c", "-static");
        try (Replayed run = new Replayed(foreign.record(List.of(), List.of("signal")), FileSource.NONE)) {
            assertThat(run.functions())
                    .endsWith("abort", "handler", "<signal>", "fault", "fault_on_another_stack", "main");
        }
    }

    @Test
    void theLoadersEntryHasNoCaller() {
        assertThat(record("null").replay("goto 1", "backtrace"))
                .contains("#0 ")
                .doesNotContain("#1 ", "Backtrace stopped");
    }

    @Test
    void anAliasHasTheValueOfWhatItStandsFor() {
        assertThat(record("null").replay("print environ != 0 && environ == __environ"))
                .endsWith("$1 = 1\n");
    }

    @Test
    void findsTheCallerOfANullPointer() {
        try (Replayed run = new Replayed(record("null"), FileSource.NONE)) {
            assertThat(run.functions()).containsExactly("??", "call", "main");
        }
    }

    @Test
    void stopsWithAReasonWhereTheStackLoops() {
        assertThat(record("tangle").replay("backtrace"))
                .contains(" in tangle ()")
                .endsWith("Backtrace stopped: previous frame identical to this frame (corrupt stack?)\n");
    }

    @Test
    void unwindsDeepRecursion() {
        try (Replayed run = new Replayed(record("deep"), FileSource.NONE)) {
            assertThat(run.functions().stream().filter("descend"::equals).count())
                    .isEqualTo(20_001);
        }
    }
}
