package dev.backstep.tests.kernel;

import dev.backstep.journal.Mode;
import dev.backstep.recorder.Recorder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/**
 * The cases whose timing varies, 200 times each (or the system property {@code repeats}) under CPU load. The runs are
 * shared among twice as many recorders as there are cores (or {@code recorders}), so each is the load of the others.
 */
@Tag("soak")
class RepetitionSoakTest {
    private static final int REPEATS = Integer.getInteger("repeats", 200);
    private static final List<Rig> RIGS = Stream.generate(
                    () -> new Rig(Mode.FULL, Recorder.Method.TRANSLATE, Duration.ofMinutes(2)))
            .limit(Integer.getInteger("recorders", 2 * Runtime.getRuntime().availableProcessors()))
            .toList();

    @AfterAll
    static void closeRigs() {
        RIGS.forEach(Rig::close);
    }

    @TestFactory
    Stream<DynamicTest> threadsAndSignals() {
        return Stream.of("threads", "signals")
                .flatMap(subject -> Cases.of(subject).tests(RepetitionSoakTest::repeat));
    }

    @TestFactory
    Stream<DynamicTest> processes() {
        return Cases.of("processes").tests(RepetitionSoakTest::repeat);
    }

    /** A case ends at its first failure. */
    private static void repeat(String title, Consumer<Rig> trial) {
        long start = System.nanoTime();
        AtomicInteger left = new AtomicInteger(REPEATS);
        AtomicInteger passed = new AtomicInteger();
        Consumer<Rig> work = rig -> {
            try {
                while (left.getAndDecrement() > 0) {
                    trial.accept(rig);
                    passed.incrementAndGet();
                }
            } finally {
                left.set(0);
            }
        };
        CompletableFuture.allOf(RIGS.stream()
                        .map(rig ->
                                CompletableFuture.runAsync(() -> work.accept(rig), task -> new Thread(task).start()))
                        .toArray(CompletableFuture<?>[]::new))
                .whenComplete((nothing, failure) -> System.out.printf(
                        "%-55s %d of %d passed in %.1f s%s%n",
                        title,
                        passed.get(),
                        REPEATS,
                        (System.nanoTime() - start) / 1e9,
                        failure == null ? "" : ", FAILED: " + failure.getCause()))
                .join();
    }
}
