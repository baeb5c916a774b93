package dev.backstep.tests.btrace;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Opening;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** {@code info}, {@code list}, the default folder, and where a journal opens. */
class JournalsTest {
    private static final Path HOME = Scratch.folder();

    @BeforeAll
    static void record() {
        record("passed", "\"$1\"; exit 0", 0);
        record("passed-on", "\"$1\"; kill -SEGV $$", 139);
        record("failed", "\"$1\"; exit 3", 3);
    }

    private static void record(String name, String script, int exitCode) {
        Backstep.run(
                        "record",
                        "--mode",
                        "btrace",
                        "-o",
                        HOME.resolve(name),
                        "--",
                        "sh",
                        "-c",
                        script,
                        "\u001b[2J",
                        Walk.FIXTURE.binary())
                .exited(exitCode);
    }

    private static Result call(Object... arguments) {
        return Backstep.callWith(Map.of("BACKSTEP_HOME", HOME.toString()), "", arguments);
    }

    @Test
    void infoDescribesTheNewestJournalByDefault() {
        JsonObject info =
                JsonParser.parseString(call("info", "--json").succeeded().out()).getAsJsonObject();
        assertThat(info.keySet())
                .contains(
                        "format",
                        "mode",
                        "arch",
                        "command",
                        "start",
                        "end",
                        "instructions",
                        "bytes",
                        "complete",
                        "exit",
                        "threads",
                        "processes");
        assertThat(List.of("format", "mode", "arch", "start", "complete", "exit", "threads").stream()
                        .map(key -> info.get(key).toString()))
                .containsExactly("1", "\"btrace\"", "\"x86_64\"", "0", "true", "{\"code\":3}", "2");
        assertThat(info.get("instructions")).isEqualTo(info.get("end"));
        assertThat(info.getAsJsonArray("command").get(3).getAsString()).isEqualTo("\u001b[2J");
        JsonObject child = info.getAsJsonArray("processes").get(1).getAsJsonObject();
        assertThat(child.get("exit").toString()).isEqualTo("{\"signal\":\"SIGSEGV\"}");
        assertThat(child.getAsJsonArray("command").get(0).getAsString())
                .isEqualTo(Walk.FIXTURE.binary().toString());
        assertThat(call("info", "passed").succeeded().out())
                .contains("exit 0", "'\\033[2J'")
                .doesNotContain("\u001b");
    }

    @Test
    void listPutsTheNewestFirstAndNamesDamage() throws IOException {
        assertThat(call("list").succeeded().lines().stream()
                        .map(line -> line.replaceAll(".*/(\\S+) .* btrace .*iB  (\\S+ ?\\d*) .*", "$1 $2")
                                .strip()))
                .containsExactly("failed exit 3", "passed-on SIGSEGV", "passed exit 0");

        Path other = Scratch.folder();
        Map<String, String> environment = Map.of("BACKSTEP_HOME", other.toString());
        assertThat(Backstep.callWith(environment, "", "info").refused(2)).contains("there is no journal in");
        assertThat(Backstep.call("info", other).refused(2)).endsWith("is not a journal");
        Files.writeString(
                Files.createDirectories(other.resolve("broken/catalogue")).resolve("19700101F.cq4"), "junk");
        assertThat(Backstep.callWith(environment, "", "list").succeeded().out()).contains("broken", "damaged");
    }

    @Test
    void aFailedRunOpensInTheProcessThatCrashed() {
        for (String name : List.of("failed", "passed-on", "passed")) {
            try (Journal journal = Journals.open(HOME.resolve(name))) {
                History history = new History(journal);
                Opening opening = Opening.of(history);
                boolean passed = name.equals("passed");
                assertThat(opening.thread()).as(name).isEqualTo(passed ? 1 : 2);
                assertThat(opening.position())
                        .isEqualTo(passed ? 0 : history.timeline().process(2).ended());
            }
        }
        assertThat(call("replay", "--batch", "-ex", "print total").succeeded().out())
                .contains("$1 = 23");
    }
}
