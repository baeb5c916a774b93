package dev.backstep.tests.kernel;

import dev.backstep.journal.Mode;
import dev.backstep.recorder.Recorder;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Small programs behave as they do unrecorded, their journals verify, and no write to their memory is missed. */
class CasesTest {
    private static final Duration DEADLINE = Duration.ofMinutes(2);
    private static final Rig FULL = new Rig(Mode.FULL, Recorder.Method.TRANSLATE, DEADLINE);
    private static final Rig BRANCHES = new Rig(Mode.BTRACE, Recorder.Method.TRANSLATE, DEADLINE);
    private static final Rig STEPPED = new Rig(Mode.FULL, Recorder.Method.STEP, DEADLINE);

    @AfterAll
    static void closeRigs() {
        Stream.of(FULL, BRANCHES, STEPPED).forEach(Rig::close);
    }

    @TestFactory
    Stream<DynamicTest> translated() {
        return Stream.of("calls", "mappings", "threads", "processes", "signals", "generated", "leaks")
                .flatMap(subject -> Cases.of(subject).tests(FULL));
    }

    @TestFactory
    Stream<DynamicTest> staticBinaries() {
        return Stream.of("-static", "-static-pie")
                .flatMap(flag -> Cases.of("processes", flag)
                        .only(name -> name.equals("spawn"))
                        .tests(FULL));
    }

    @TestFactory
    Stream<DynamicTest> branchTraced() {
        return Stream.of("threads", "signals", "generated")
                .flatMap(subject -> Cases.of(subject)
                        .only(name -> name.matches(".*(spin|fault|storm|context|rewrit).*"))
                        .tests(BRANCHES));
    }

    /** Static, as the loader alone takes seconds to step through. */
    @TestFactory
    Stream<DynamicTest> stepped() {
        return Stream.of("threads", "processes", "signals", "generated")
                .flatMap(subject -> Cases.of(subject, "-static")
                        .only(name -> name.matches(
                                "spin_.*|vfork_.*|repaired_fault|restarted_call|own_breakpoint|rewrites_.*"))
                        .tests(STEPPED));
    }
}
