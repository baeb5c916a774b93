package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.time.Instant;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Types at the prompt in a real terminal: a tmux server of this test's own. */
class TerminalTest {
    private static final String PROMPT = "\\(backstep\\) *\\s*$";
    private final Path folder = Scratch.folder();

    private Run tmux(Object... arguments) {
        return Backstep.isolated(Run.of("tmux", "-f", "/dev/null", "-S", folder.resolve("socket"), arguments))
                .env("XDG_STATE_HOME", folder)
                .env("NO_COLOR", null);
    }

    private void type(String... keys) {
        tmux("send-keys", keys).run().succeeded();
    }

    private void await(String pattern) throws InterruptedException {
        Instant deadline = Instant.now().plusSeconds(90);
        while (true) {
            String screen = tmux("capture-pane", "-p").run().succeeded().out();
            if (Pattern.compile(pattern, Pattern.DOTALL).matcher(screen).find()) {
                return;
            }
            assertThat(Instant.now())
                    .as("waiting for %s in:%n%s", pattern, screen)
                    .isBefore(deadline);
            Thread.sleep(100);
        }
    }

    @AfterEach
    void closeTerminal() {
        tmux("kill-server").run();
    }

    @Test
    void completionRepetitionColourAndCtrlCWork() throws InterruptedException {
        Fixture busy = Builds.of("busy.c", "gcc");
        tmux("new-session", "-d", "-x", 120, "-y", 80, Backstep.LAUNCHER, "debug", "--", busy.binary(), Long.MAX_VALUE)
                .run()
                .succeeded();
        await(PROMPT);
        type("tbre", "Tab", "visi", "Tab", "Enter");
        await("tbreak visit.*Temporary breakpoint 1 at .*" + PROMPT);
        type("run", "Enter");
        await("visit \\(i=0\\).*" + PROMPT);
        assertThat(tmux("capture-pane", "-p", "-e").run().out()).contains("\033[33mvisit");
        type("step", "Enter");
        await("\\d+ +}.*" + PROMPT);
        type("Enter");
        await("\\d+ +}.*@visit.*" + PROMPT);
        type("dprintf visit,\"under %s\\n\", \"way\"", "Enter");
        await("Dprintf 2 .*" + PROMPT);
        type("continue", "Enter");
        await("under way");
        type("C-c");
        await("Interrupted at position.*" + PROMPT);
        type("Up");
        await("\\(backstep\\) continue\\s*$");
    }
}
