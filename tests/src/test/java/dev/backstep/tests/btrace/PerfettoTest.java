package dev.backstep.tests.btrace;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.Strictness;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * The Trace Event Format asks for an object with {@code traceEvents}; on each thread, times that never fall, and an end
 * for each beginning, properly nested; and names by metadata events.
 */
class PerfettoTest {
    private static final Gson STRICT =
            new GsonBuilder().setStrictness(Strictness.STRICT).create();

    /** Checks the format, and returns each slice and instant as its thread's name and the path of names down to it. */
    private static List<String> export(Path journal, Object... options) throws IOException {
        Path file = Scratch.path("calls.json");
        Backstep.call("export", journal, "--format", "perfetto", "-o", file, List.of(options))
                .succeeded();
        Map<String, List<String>> open = new HashMap<>();
        Map<String, Long> times = new HashMap<>();
        List<String> paths = new ArrayList<>();
        for (JsonElement element :
                STRICT.fromJson(Files.readString(file), JsonObject.class).getAsJsonArray("traceEvents")) {
            JsonObject event = element.getAsJsonObject();
            String track = event.get("pid").getAsInt() + " " + event.get("tid").getAsInt();
            String phase = event.get("ph").getAsString();
            assertThat(phase).isIn("M", "B", "E", "i");
            if (phase.equals("M")) {
                assertThat(event.get("name").getAsString()).isIn("thread_name", "process_name");
                open.put(
                        track,
                        new ArrayList<>(List.of(
                                event.getAsJsonObject("args").get("name").getAsString())));
                continue;
            }
            long time = event.get("ts").getAsLong();
            assertThat(time).isGreaterThanOrEqualTo(times.getOrDefault(track, 0L));
            times.put(track, time);
            List<String> path = open.get(track);
            if (!phase.equals("E")) {
                path.add(event.get("name").getAsString());
                paths.add(String.join(" > ", path));
            }
            if (!phase.equals("B")) {
                assertThat(path).hasSizeGreaterThan(1);
                path.remove(path.size() - 1);
            }
        }
        assertThat(open.values()).allMatch(path -> path.size() == 1);
        return paths;
    }

    @Test
    void eachCallIsOneSliceInsideItsCaller() throws IOException {
        List<String> paths = export(Walk.TRACE.journal());
        assertThat(export(Walk.FULL.journal())).isEqualTo(paths);
        assertThat(paths).filteredOn(path -> path.endsWith("> fib")).hasSize(9);
        assertThat(paths).filteredOn(path -> path.endsWith("> main")).hasSize(1);
        assertThat(paths)
                .anyMatch(path -> path.endsWith("main > dive > dive > dive"))
                .anyMatch(path -> path.matches(".*main > \\w*raise > .* > on_signal"))
                .last()
                .asString()
                .endsWith("main > crash > SIGSEGV");
    }

    @Test
    void eachThreadHasATrack() throws IOException {
        Path journal = Fixture.compileWith("g++", "btrace/stacks.cpp", "-O0")
                .record("--mode", "btrace")
                .journal();
        assertThat(export(journal))
                .anyMatch(path -> path.matches("Thread 1 > .*main.* > thrower.* > thrower\\(int\\) > probe.*"))
                .anyMatch(path -> path.matches("Thread 2 > .*worker.* > probe.*"))
                .anyMatch(path -> path.matches("Thread 3 > .*main.* > probe.*"));
    }

    @Test
    void aPartStartsWithTheCallsThatAreOpenThere() throws IOException {
        long at = Walk.TRACE.positionAfter("break compare", "reverse-continue");
        assertThat(export(Walk.TRACE.journal(), "--from", at, "--to", at + 1))
                .last()
                .asString()
                .matches("Thread 1 > _start > .* > main > .*qsort.* > compare");
        assertThat(Backstep.call(
                                "export",
                                Walk.TRACE.journal(),
                                "--format",
                                "perfetto",
                                "-o",
                                Scratch.path("no"),
                                "--from",
                                "end",
                                "--to",
                                "3")
                        .refused(2))
                .contains("lies after");
    }
}
