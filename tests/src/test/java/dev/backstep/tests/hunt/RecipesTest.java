package dev.backstep.tests.hunt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs the snippets of docs/ci.md as they stand there. */
class RecipesTest {
    private final Path project = Scratch.folder();

    @Test
    void ctest() throws IOException {
        write("queue_test.c", "int main(void) { return 1; }");
        write(
                "CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.16)\nproject(demo C)\nenable_testing()\nadd_executable(queue_test queue_test.c)\n"
                        + snippet("CTest"));
        shell("cmake -B build >/dev/null && cmake --build build >/dev/null && ctest --test-dir build")
                .exited(8);
        assertFailureKept("build/journals");
    }

    @Test
    @Tag("soak")
    void cargoTest() throws IOException {
        assumeTrue(Run.available("cargo"), "cargo is not installed");
        write("Cargo.toml", "[package]\nname = \"demo\"\nversion = \"0.1.0\"\n[lib]\npath = \"lib.rs\"\n");
        write("lib.rs", "#[test] fn fails() { assert_eq!(1, 2); }");
        shell(snippet("cargo test")).exited(101);
        assertFailureKept("journals");
    }

    @Test
    @Tag("soak")
    void goTest() throws IOException {
        write("go.mod", "module demo\n\ngo 1.18\n");
        write("demo_test.go", "package demo\nimport \"testing\"\nfunc TestFails(t *testing.T) { t.Fail() }\n");
        shell(snippet("go test")).exited(1);
        assertFailureKept("journals");
    }

    @Test
    @Tag("soak")
    void gitBisect() throws IOException {
        Files.copy(Fixture.path("hunt/race.h"), project.resolve("race.h"));
        Files.copy(Fixture.path("hunt/check-then-use.c"), project.resolve("queue_test.c"));
        String history = """
                git init -q . && git config user.name test && git config user.email test@localhost
                for change in 1 2 3 4; do
                    printf 'queue_test: queue_test.c Makefile\\n\\tcc -pthread %s -o $@ $< # %s\\n' \\
                        "$([ $change -lt 3 ] && echo -DFIXED)" $change >Makefile
                    git add Makefile race.h queue_test.c && git commit -q -m "change $change"
                done
                git tag v1.0 HEAD~3
                """;
        assertThat(shell(history + snippet("git bisect") + "git log -1 --format=%s refs/bisect/bad")
                        .succeeded()
                        .out())
                .endsWith("change 3\n");
    }

    @Test
    void regressionCheck() throws IOException {
        String program = """
                struct queue { int length, capacity; } q = {0, 4};
                void queue_close(struct queue *queue) { queue->capacity = 0; }
                int main(void) { q.length = LENGTH; queue_close(&q); }
                """;
        write("queue_test.c", program);
        String check = "cc -g -DLENGTH=%d queue_test.c -o queue_test && rm -rf run\n" + snippet("A regression check");
        shell(check.formatted(0)).succeeded();
        shell(check.formatted(2)).exited(1);
    }

    /** The workflow files cannot run here, but the commands in them can. */
    @Test
    @Tag("soak")
    void commandsOfTheWorkflows() throws IOException {
        Files.copy(
                Races.named("check-then-use").racy(),
                Files.createDirectory(project.resolve("build")).resolve("queue_test"));
        Matcher command = Pattern.compile("backstep (record|hunt|report|pack) .*")
                .matcher(snippet("GitHub Actions") + snippet("GitLab CI"));
        write("Makefile", "check:\n\tfalse\n");
        StringBuilder script = new StringBuilder("GITHUB_STEP_SUMMARY=summary.md CI_NODE_INDEX=2 CI_NODE_TOTAL=4\n");
        while (command.find()) {
            script.append(command.group().replaceAll("\\bfailure\\b(?<!on-failure)", "failure\\${job-}"))
                    .append("; echo \"=$?\"\n");
            script.append(command.group(1).equals("pack") ? "job=2\n" : "");
        }
        assertThat(shell(script.toString()).lines())
                .filteredOn(line -> line.startsWith("="))
                .containsExactly("=2", "=0", "=0", "=1", "=0");
        assertThat(project.resolve("summary.md")).isNotEmptyFile();
        assertThat(project.resolve("hunt.xml")).content().contains("<failure");
    }

    private void assertFailureKept(String home) throws IOException {
        try (var journals = Files.list(project.resolve(home))) {
            assertThat(journals)
                    .singleElement()
                    .satisfies(journal -> Backstep.call("verify", journal).succeeded());
        }
    }

    private Result shell(String script) {
        return Backstep.isolated(Run.shell(script))
                .in(project)
                .env("PATH", Backstep.LAUNCHER.getParent() + ":" + System.getenv("PATH"))
                .run();
    }

    private void write(String name, String text) throws IOException {
        Files.writeString(project.resolve(name), text);
    }

    private static String snippet(String heading) throws IOException {
        Matcher block = Pattern.compile("\n## " + heading + "\n.*?```\\w*\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Backstep.ROOT.resolve("docs/ci.md")));
        assertThat(block.find()).as("a snippet under " + heading).isTrue();
        return block.group(1);
    }
}
