package dev.backstep.tests.readme;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.backstep.cli.Main;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The two ways to get backstep, each outside the checkout and on each supported Java. */
class DistributionTest {
    private static final String NAME = "backstep-" + Main.version();

    /** Java 17 shares no classes from a path with a space, though it runs from one. */
    @ParameterizedTest
    @CsvSource({"17, plain", "25, with space"})
    void theArchiveRecordsAndReplaysAnywhere(int java, String place) throws IOException {
        Path home = javaHome(java);
        Path archive = Backstep.ROOT.resolve("target/" + NAME + ".tar.gz");
        assumeTrue(Files.exists(archive), "the build left out the archive");
        Path folder = Files.createDirectory(Scratch.path(place));
        Run.of("tar", "-xzf", archive).in(folder).run().succeeded();
        Path root = folder.resolve(NAME);
        assertThat(demonstrate(root, home).err())
                .doesNotContainIgnoringCase("warning")
                .hasLineCount(1);

        Path link = Files.createSymbolicLink(Scratch.path("backstep"), root.resolve("bin/backstep"));
        Result loading = Run.of(link, "--help")
                .env("JAVA_HOME", home)
                .env("BACKSTEP_JAVA_OPTIONS", "-Xlog:class+load:stderr")
                .run()
                .succeeded();
        assertThat(loading.err()).contains("picocli.CommandLine source: shared objects file");
    }

    @Tag("soak")
    @ParameterizedTest
    @ValueSource(ints = {17, 25})
    void aFreshCloneBuildsItselfAndRunsTheDemonstration(int java) throws IOException {
        Path home = javaHome(java);
        Path clone = Scratch.path("a clone");
        Run.of("git", "clone", "-q", "file://" + Backstep.ROOT, clone).run().succeeded();
        assertThat(demonstrate(clone, home).err())
                .containsOnlyOnce("building the jars")
                .doesNotContain("\033")
                .doesNotContainIgnoringCase("warning")
                .hasLineCount(2);
        assertThat(Run.of("git", "status", "--porcelain")
                        .in(clone)
                        .run()
                        .succeeded()
                        .out())
                .isEmpty();
    }

    private static Result demonstrate(Path root, Path javaHome) {
        Result result = Backstep.isolated(Run.of(root.resolve("examples/demo")))
                .in(Scratch.folder())
                .env("JAVA_HOME", javaHome)
                .env("BACKSTEP_NO_BUILD", null)
                .within(Duration.ofMinutes(10))
                .run()
                .succeeded();
        assertThat(result.out()).contains(ReadmeTest.GUILTY_WRITE).doesNotContain("[INFO]", "[warning]", "\033");
        return result;
    }

    private static Path javaHome(int version) throws IOException {
        if (Runtime.version().feature() == version) {
            return Path.of(System.getProperty("java.home"));
        }
        try (Stream<Path> homes =
                Files.list(Path.of(System.getProperty("java.home")).getParent())) {
            Path found = homes.filter(home -> home.getFileName().toString().matches(".*\\b" + version + "\\b.*")
                            && Files.isExecutable(home.resolve("bin/java")))
                    .findFirst()
                    .orElse(null);
            assumeTrue(found != null, "Java " + version + " is not installed");
            return found;
        }
    }
}
