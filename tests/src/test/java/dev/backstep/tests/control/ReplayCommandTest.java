package dev.backstep.tests.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReplayCommandTest {
    private final Path journal = Builds.of("steps.c", "gcc").record().journal();

    private static Path script(byte[] bytes) throws IOException {
        return Files.write(Scratch.folder().resolve("my commands.gdb"), bytes);
    }

    @Test
    void commandsAndFilesRunInTheOrderGiven() throws IOException {
        Path file = script("stepi 2\nwhen\n".getBytes(UTF_8));
        Result result = Backstep.call(
                "replay", journal, "--at", 10, "--batch", "-ex", "when", "-x", file, "-ex", "rsi", "-ex", "when");
        assertThat(result.succeeded().lines())
                .filteredOn(line -> line.startsWith("Position"))
                .containsExactly("Position 10", "Position 12", "Position 11");
    }

    @Test
    void aFailedCommandGivesExitCodeOneAndEndsOnlyItsFile() throws IOException {
        Path file = script("echo a\nbogus\necho b\n".getBytes(UTF_8));
        Result result = Backstep.call("replay", journal, "--batch", "-x", file, "-ex", "echo c")
                .exited(1);
        assertEquals("ac", result.out());
        assertEquals(
                file + ":2: Error in sourced command file:\nUndefined command: \"bogus\".  Try \"help\".\n",
                result.err());
        Backstep.replay(journal, "quit 7", "bogus").exited(7);
    }

    @Test
    void badUsageGivesOneLineAndExitCodeTwo() {
        assertThat(Backstep.call("replay", journal, "--at", "99999999999").refused(2))
                .contains("outside the recorded history");
        assertThat(Backstep.call("replay", journal, "--at", "soon").refused(2)).contains("not a position");
        assertThat(Backstep.call("replay", journal, "-x", "/nonexistent").refused(2))
                .contains("/nonexistent");
        assertThat(Backstep.call("replay", Scratch.folder()).refused(2)).contains("journal");
    }

    @Test
    void commandFilesMayHaveAnyEncodingAndLineEnds() throws IOException {
        String text =
                "# caf\u00e9\r\nset $n = 0\r\nwhile $n < 3\r\n  if $n == 1\r\n    echo \u00e9\r\n  else\r\n    echo \\\r\nx\r\n  end\r\n"
                        + "  set $n = $n + 1\r\nend";
        for (byte[] bytes : List.of(
                text.getBytes(UTF_8),
                ("\ufeff" + text).getBytes(UTF_8),
                text.getBytes(ISO_8859_1),
                text.getBytes(UTF_16),
                text.replace("\r\n", "\r").getBytes(UTF_8))) {
            assertEquals(
                    "x\u00e9x",
                    Backstep.replay(journal, "source " + script(bytes))
                            .succeeded()
                            .out());
        }
    }

    @Test
    void aFileThatSourcesItselfIsRefused() throws IOException {
        Path file = script(new byte[0]);
        Files.writeString(file, "source " + file);
        assertThat(Backstep.replay(journal, "source " + file).exited(1).err()).contains("nested more than");
    }

    @Test
    void pipedCommandsAreAllRunAndPlain() {
        Result result = Backstep.callWith(Map.of(), "b main\r\nc\nbogus\n\nbt\nwhen", "replay", journal)
                .succeeded();
        assertThat(result.out())
                .contains("Breakpoint 1, main (", "#0  main (", "Position ")
                .doesNotContain("\033");
    }

    @Test
    void helpAndCompletionComeFromTheTable() {
        String output = Builds.of("steps.c", "gcc")
                .record()
                .replay(
                        "help",
                        "help rs",
                        "help info",
                        "complete reverse-f",
                        "complete info thr",
                        "complete break factor",
                        "start",
                        "complete print 1+tot");
        assertThat(output)
                .contains("reverse-continue", "Usage: reverse-step [N]", "info threads -- ")
                .contains("\nreverse-finish\ninfo threads\nbreak factorial\n")
                .contains("\nprint 1+total\n");
    }
}
