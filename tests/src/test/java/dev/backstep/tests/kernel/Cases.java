package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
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

    /** A test for each case, which records it once. */
    Stream<DynamicTest> tests(Rig rig) {
        return tests((title, trial) -> trial.accept(rig));
    }

    /** A test for each case. The runner gets its title, and a trial that records and checks it once on any rig. */
    Stream<DynamicTest> tests(BiConsumer<String, Consumer<Rig>> runner) {
        return names.stream().map(name -> {
            String title = subject + ": " + name;
            return DynamicTest.dynamicTest(title, () -> runner.accept(title, trial(name)));
        });
    }

    private Consumer<Rig> trial(String name) {
        List<String> command = List.of(fixture.binary().toString(), name);
        Result plain = Rig.plain(command);
        assertThat(plain.exitCode()).as("%s", plain).isNotEqualTo(CHECK_FAILED);
        return rig -> rig.compare(command, plain, findings -> {
            if (!name.startsWith("unknown_")) {
                assertThat(findings.unknownWrites()).isEmpty();
                assertThat(findings.imagePages()).isPositive();
            }
        });
    }
}
