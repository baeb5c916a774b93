package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** When the launcher builds. Small scripts stand in for Maven and Java, in a checkout of a few files. */
class LauncherTest {
    private final Path checkout = Scratch.folder();

    @BeforeEach
    void makeCheckout() {
        Run.shell("""
                mkdir -p bin tools cli/src/main && cp "$1" bin && touch pom.xml cli/pom.xml cli/src/main/A.java
                printf '#!/bin/sh\\necho ran\\n' > tools/java
                cat > tools/mvn <<'END'
                #!/bin/sh
                echo built | tee -a builds; sleep 0.2; touch cli/target/lib/backstep-cli-1.jar; [ ! -e broken ]
                END
                chmod +x tools/*""", Backstep.LAUNCHER).in(checkout).run().succeeded();
    }

    @Test
    void itBuildsOnceForConcurrentStartsAndAgainAfterAChange() {
        try (Running first = launcher().start();
                Running second = launcher().start()) {
            Result one = first.finish().succeeded();
            Result other = second.finish().succeeded();
            assertThat(one.out() + other.out()).isEqualTo("ran\nran\n");
            assertThat(one.err() + other.err()).containsOnlyOnce("building");
        }
        assertThat(launcher().run().succeeded().err()).isEmpty();
        Run.shell("touch -d '1 minute ago' cli/target/lib/*.jar")
                .in(checkout)
                .run()
                .succeeded();
        assertThat(launcher().run().succeeded().err()).contains("building");
        assertThat(checkout.resolve("builds")).hasContent("built\nbuilt");
    }

    @Test
    void aFailedBuildIsNeverTakenForAGoodOne() {
        Run.of("touch", checkout.resolve("broken")).run().succeeded();
        for (int attempt = 0; attempt < 2; attempt++) {
            Result result = launcher().run().exited(125);
            assertThat(result.out()).isEmpty();
            assertThat(result.err()).contains("the build failed");
        }
    }

    private Run launcher() {
        return Run.of(checkout.resolve("bin/backstep"))
                .env("PATH", checkout.resolve("tools") + ":/usr/bin:/bin")
                .env("JAVA_HOME", null)
                .env("BACKSTEP_NO_BUILD", null);
    }
}
