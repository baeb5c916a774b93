package dev.backstep.tests.control;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.tests.support.Fixture;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reverse stepping visits exactly the stops of forward stepping: the same positions, showing the same frames. */
class MirrorTest {
    private static final int MAX_STOPS = 1000;
    private static final int WANDERINGS = 25;

    @Tag("soak")
    @ParameterizedTest
    @CsvSource({
        "steps.c, gcc -O2",
        "steps.c, clang -O2",
        "inline.c, clang",
        "inline.c, clang -O2",
        "jumps.cc, clang++ -O2",
        "objects.cc, g++",
        "objects.cc, g++ -O2",
        "thunks.cc, g++ -O2",
        "thunks.cc, clang++ -O2"
    })
    void otherBuildsMirrorToo(String name, String build) {
        reverseSteppingMirrorsForwardStepping(name, build);
    }

    @ParameterizedTest
    @CsvSource({
        "steps.c, gcc",
        "steps.c, clang",
        "inline.c, gcc",
        "inline.c, gcc -O2",
        "jumps.cc, g++",
        "objects.cc, clang++ -O2",
        "escapes.c, gcc",
        "thunks.cc, g++",
        "thunks.cc, clang++",
        "sums.rs, rustc"
    })
    void reverseSteppingMirrorsForwardStepping(String name, String build) {
        try (Prompt prompt = new Prompt(Builds.of(name, build).record())) {
            for (String command : List.of("step", "next")) {
                List<String> stops = mirror(prompt, command);
                wander(prompt, command, stops, new Random(build.hashCode()));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"steps.c, gcc", "inline.c, gcc -O2", "jumps.cc, g++"})
    void aBranchTraceStopsAtTheSameLinesAsAFullJournal(String name, String build) {
        Fixture program = Builds.of(name, build);
        try (Prompt full = new Prompt(program.record());
                Prompt branches = new Prompt(program.record("--mode", "btrace"))) {
            for (String command : List.of("step", "next")) {
                assertEquals(lines(mirror(full, command)), lines(mirror(branches, command)), command);
            }
        }
    }

    /** Walks through main and back, and returns the stops. */
    private static List<String> mirror(Prompt prompt, String command) {
        List<String> stops = new ArrayList<>();
        for (prompt.run("start");
                prompt.frames().matches("(.* |.*::)?main:\\d+.*") && stops.size() < MAX_STOPS;
                prompt.run(command)) {
            stops.add(stop(prompt));
        }
        assertTrue(stops.size() > 6, command + " left main early: " + stops);
        prompt.run("start", command + " " + (stops.size() - 1));
        for (int i = stops.size() - 1; i >= 0; i--) {
            assertEquals(
                    stops.get(i),
                    stop(prompt),
                    "reverse-" + command + " from " + stops.subList(i, Math.min(i + 2, stops.size())));
            prompt.run(i > 0 ? "reverse-" + command : "");
        }
        return stops;
    }

    /** Takes counted steps, and changes direction at random. */
    private static void wander(Prompt prompt, String command, List<String> stops, Random random) {
        int at = 0;
        for (int i = 0; i < WANDERINGS; i++) {
            int to = Math.max(0, Math.min(stops.size() - 1, at + random.nextInt(9) - 3));
            prompt.run((to < at ? "reverse-" : "") + command + " " + Math.abs(to - at));
            at = to;
            assertEquals(stops.get(at), stop(prompt));
        }
    }

    private static String stop(Prompt prompt) {
        return prompt.position() + " " + prompt.frames();
    }

    /** Positions differ from run to run, and only registers tell of the frames that tail calls replaced. */
    private static List<String> lines(List<String> stops) {
        return stops.stream().map(stop -> stop.split(" ", -1)[1]).toList();
    }
}
