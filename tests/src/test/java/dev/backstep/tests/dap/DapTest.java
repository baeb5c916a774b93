package dev.backstep.tests.dap;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.JsonParser;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The sessions of {@code fixtures/dap/sessions.js}, which start the adapter as the VS Code extension does. */
class DapTest {
    private static final Path EXTENSION = Backstep.ROOT.resolve("editors/vscode");

    @Test
    void stepsBothWaysAndShowsVariablesMemoryAndCode() throws IOException {
        Fixture shapes = Fixture.compile("dap/shapes.c");
        run("steps", shapes.source(), Map.of("journal", shapes.record().journal()));
    }

    @Test
    void everyKindOfBreakpointAndTheConsole() throws IOException {
        Fixture shapes = Fixture.compile("dap/shapes.c");
        run("breakpoints", shapes.source(), Map.of("journal", shapes.record().journal()));
    }

    @Test
    void aLongSearchAnswersRequestsAndCanBePaused() throws IOException {
        Fixture distant = Fixture.compile("readme/distant.c");
        run(
                "pause",
                distant.source(),
                Map.of("journal", distant.record(List.of(), List.of("100")).journal()));
    }

    @Test
    void sourcesComeFromAPack() throws IOException {
        Path folder = Scratch.folder();
        Fixture shapes = Fixture.compileIn(folder, "dap/shapes.c");
        Path pack = Scratch.path("run.pack");
        Backstep.call("pack", shapes.record().journal(), "-o", pack).succeeded();
        Scratch.delete(folder);
        run(
                "pack",
                Fixture.path("dap/shapes.c"),
                Map.of("journal", pack, "source", shapes.source(), "original", Fixture.path("dap/shapes.c")));
    }

    @Test
    void aLiveProgramStepsBackAndExits() throws IOException {
        Fixture shapes = Fixture.compile("dap/shapes.c");
        run("live", shapes.source(), Map.of("program", shapes.binary()));
    }

    @Test
    void aMessageThatIsNoJsonIsPassedOver() {
        String request = "{\"seq\":1,\"type\":\"request\",\"command\":\"threads\"}";
        String input = "Content-Length: 3\r\n\r\n{{{Content-Length: " + request.length() + "\r\n\r\n" + request;
        var result = Backstep.command("dap").input(input).run().succeeded();
        assertThat(result.out()).contains("\"threads\":[]");
        assertThat(result.err()).isEmpty();
    }

    private static void run(String session, Path source, Map<String, Path> paths) throws IOException {
        var debugger = JsonParser.parseString(Files.readString(EXTENSION.resolve("package.json")))
                .getAsJsonObject()
                .getAsJsonObject("contributes")
                .getAsJsonArray("debuggers")
                .get(0)
                .getAsJsonObject();
        Map<String, Integer> lines = new HashMap<>();
        Pattern.compile("@([\\w-]+)")
                .matcher(Files.readString(source))
                .results()
                .forEach(marker -> lines.put(marker.group(1), Fixture.lineOf(source, marker.group())));
        Map<String, Object> settings = new HashMap<>(Map.of(
                "adapter",
                EXTENSION.resolve(debugger.get("program").getAsString()).toString(),
                "source",
                source.toString(),
                "lines",
                lines));
        paths.forEach((name, path) -> settings.put(name, path.toString()));
        assertThat(Backstep.ROOT.resolve("tests/node_modules"))
                .as("bin/test installs the client")
                .isDirectory();
        assertThat(Backstep.isolated(
                                Run.of("node", Fixture.path("dap/sessions.js"), session, new Gson().toJson(settings)))
                        .merged()
                        .run()
                        .succeeded()
                        .out())
                .isEmpty();
    }
}
