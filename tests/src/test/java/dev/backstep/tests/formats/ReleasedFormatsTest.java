package dev.backstep.tests.formats;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Journals that earlier releases wrote must keep opening. {@code make.sh} beside them adds those of a new format. */
class ReleasedFormatsTest {
    @ParameterizedTest
    @CsvSource({"1, full", "1, btrace"})
    void opensWhole(int format, String mode) {
        Path journal = Fixture.path("formats").resolve(format + "/" + mode);
        Backstep.call("verify", journal).succeeded();
        assertThat(Backstep.call("info", journal).succeeded().out())
                .contains(mode + ", x86_64, format " + format, "SIGSEGV", "exit 7", "./bare");
        String before = mode.equals("full") ? "10" : "<unavailable>";
        assertThat(Backstep.replay(
                                journal,
                                "print counter",
                                "tbreak sum",
                                "reverse-continue",
                                "print counter",
                                "backtrace",
                                "record function-call-history /c 1,+3",
                                "syscalls")
                        .succeeded()
                        .out())
                .contains("$1 = 32", "$2 = " + before, "1\t_start\n2\t  call\n3\t_start\n", "wait4(")
                .containsPattern("#6 .* in _start \\(\\) at .*bare.c:");
    }
}
