package dev.backstep.tests.kernel;

import dev.backstep.journal.Mode;
import dev.backstep.recorder.Recorder;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** The cases whose timing varies, 200 times each (or the system property {@code repeats}) while every core is busy. With {@code -Dstatic=true} the programs are linked statically, which is quicker. */
@Tag("soak")
class RepetitionSoakTest {
    private static final Rig RIG =
            new Rig(Mode.FULL, Recorder.Method.TRANSLATE, Duration.ofSeconds(Long.getLong("deadline", 120)));
    private static List<Running> load;

    @BeforeAll
    static void startLoad() {
        load = Stream.generate(
                        () -> Run.shell("while kill -0 $PPID; do :; done").start())
                .limit(Integer.getInteger("load", Runtime.getRuntime().availableProcessors()))
                .toList();
    }

    @AfterAll
    static void stop() {
        load.forEach(Running::close);
        RIG.close();
    }

    @TestFactory
    Stream<DynamicTest> repeated() {
        return Stream.of("threads", "signals", "processes")
                .flatMap(subject -> Cases.of(subject, Boolean.getBoolean("static") ? "-static" : "-pie")
                        .tests(RIG, Integer.getInteger("repeats", 200)));
    }
}
