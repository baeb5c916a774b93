package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/** Makes a test of each case in a fixture that is built on {@code cases.h}. */
record Cases(String subject, Fixture fixture, List<String> names) {
    private static final int CHECK_FAILED = 99;

    /** The system property {@code cases}, a regular expression, narrows a run down to some of them. */
    static Cases of(String subject, String... flags) {
        Fixture fixture = Fixture.compile("kernel/" + subject + ".c", flags);
        List<String> names = Run.of(fixture.binary()).run().succeeded().lines();
        assertThat(names).isNotEmpty();
        return new Cases(subject, fixture, names).only(name -> name.matches(System.getProperty("cases", ".*")));
    }

    Cases only(Predicate<String> wanted) {
        return new Cases(subject, fixture, names.stream().filter(wanted).toList());
    }

    Stream<DynamicTest> tests(Rig rig, int repeats) {
        return names.stream()
                .map(name -> DynamicTest.dynamicTest(subject + ": " + name, () -> {
                    List<String> command = List.of(fixture.binary().toString(), name);
                    Result plain = Rig.plain(command);
                    assertThat(plain.exitCode()).as("%s", plain).isNotEqualTo(CHECK_FAILED);
                    IntStream.range(0, repeats).forEach(unused -> {
                        MemoryAudit.Findings findings = rig.compare(command, plain);
                        if (findings != null && !name.startsWith("unknown_")) {
                            assertThat(findings.unknownWrites()).isEmpty();
                            assertThat(findings.imagePages()).isPositive();
                        }
                    });
                }));
    }
}
