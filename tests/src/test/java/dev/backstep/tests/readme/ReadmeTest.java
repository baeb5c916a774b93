package dev.backstep.tests.readme;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the README and the tutorial promise. */
class ReadmeTest {
    static final String GUILTY_WRITE = "order->customer[i] = customer[i];";

    @Test
    void noLinkIsBroken() throws IOException {
        try (Stream<Path> pages = Files.list(Backstep.ROOT.resolve("docs"))) {
            Path readme = Backstep.ROOT.resolve("README.md");
            for (Path page : Stream.concat(Stream.of(readme), pages.filter(Files::isRegularFile))
                    .toList()) {

                Pattern.compile("]\\(([\\w./-]+\\.\\w+)[#)]")
                        .matcher(Files.readString(page))
                        .results()
                        .forEach(link -> assertThat(page.resolveSibling(link.group(1)))
                                .as("a link in %s", page)
                                .exists());
            }
        }
    }

    @Test
    void theFirstCommandGoesBackToTheGuiltyWrite() throws IOException {
        List<String> commands =
                blocks("README.md", "sh").stream().flatMap(String::lines).toList();
        assertThat(Backstep.isolated(Run.shell(commands.get(0)))
                        .in(Backstep.ROOT)
                        .run()
                        .succeeded()
                        .out())
                .containsSubsequence("backstep record", "order 1 costs", "Old value", "address_order (", GUILTY_WRITE);
        assertThat(commands.get(1)).startsWith("bin/test");
    }

    @Test
    void aWriteIsFoundAHundredMillionInstructionsBeforeTheCrashOfADeletedProgram() {
        Fixture distant = Fixture.compileIn(Scratch.folder(), "readme/distant.c");
        Recording crash = Backstep.record("--", distant.binary(), 55);
        crash.result().exited(139);
        Scratch.delete(distant.binary());
        String out = crash.replay(
                "when",
                "watch -l state.pointer",
                "reverse-continue",
                "when",
                "print state.pointer == &cell",
                "stepi",
                "print state.pointer == &cell");
        long[] positions = Pattern.compile("Position (\\d+)")
                .matcher(out)
                .results()
                .mapToLong(found -> Long.parseLong(found.group(1)))
                .toArray();
        assertThat(positions[0] - positions[1]).isGreaterThan(100_000_000);
        assertThat(out).containsSubsequence("mark (index=3)", "@guilty", "$1 = 1", "$2 = 0");
    }

    /** Runs the tutorial's shell commands and then its prompt commands. Numbers vary from machine to machine. */
    @Test
    void theTutorialShowsWhatReallyHappens() throws IOException {
        Path folder = Scratch.folder();
        Files.createSymbolicLink(folder.resolve("examples"), Backstep.ROOT.resolve("examples"));
        String setUp = blocks("docs/tutorial.md", "sh").get(0);
        Backstep.isolated(Run.shell("PATH=\"$1:$PATH\"\n" + setUp, Backstep.LAUNCHER.getParent()))
                .in(folder)
                .run()
                .exited(139);
        List<String> transcript = blocks("docs/tutorial.md", "text").stream()
                .flatMap(String::lines)
                .toList();
        String prompt = "(backstep) ";
        String[] commands = transcript.stream()
                .filter(line -> line.startsWith(prompt))
                .map(line -> line.substring(prompt.length()))
                .toArray(String[]::new);
        assertThat(withoutNumbers(Backstep.replay(folder.resolve("crash"), commands).succeeded().lines().stream()))
                .containsSubsequence(withoutNumbers(
                        transcript.stream().filter(line -> !line.startsWith(prompt) && !line.equals("..."))));
    }

    private static List<String> withoutNumbers(Stream<String> lines) {
        return lines.map(line -> line.replaceAll("0x\\p{XDigit}+|\\d{4,}", "N")
                        .replaceAll("\\s+", " ")
                        .strip())
                .filter(line -> !line.isEmpty())
                .toList();
    }

    private static List<String> blocks(String page, String language) throws IOException {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(Files.readString(Backstep.ROOT.resolve(page)))
                .results()
                .map(block -> block.group(1))
                .toList();
    }
}
