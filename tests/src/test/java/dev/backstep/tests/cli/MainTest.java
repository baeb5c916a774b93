package dev.backstep.tests.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.cli.Main;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

class MainTest {
    @Test
    void versionIsTheBuilds() throws IOException {
        String version = Backstep.call("--version").succeeded().out().strip().replace("backstep ", "");
        assertThat(Files.readString(Backstep.ROOT.resolve("pom.xml")))
                .contains("<artifactId>backstep</artifactId>\n  <version>" + version + "</version>");
    }

    @Test
    void everySubcommandIsListedAndHasHelp() {
        String overview = Backstep.call("--help").succeeded().out();
        for (String name : Main.model().getSubcommands().keySet()) {
            assertThat(overview).containsPattern("\n  " + name + " +[A-Z]");
            assertThat(Backstep.call(name, "--help").succeeded().out()).contains("Usage:", "backstep " + name);
        }
    }

    @Test
    void wrongUsageIsOneLine() {
        assertThat(Backstep.call("fly\033[2J\n").refused(2)).contains("'fly\\033[2J\\n' is not a command");
        assertThat(Backstep.call("completion", "--loud").refused(2)).contains("--loud", "backstep completion --help");
    }

    @Test
    void anArgumentWithAnAtSignNamesNoFile() {
        assertThat(Backstep.call("completion", "@" + Scratch.file("options", "--help"))
                        .refused(2))
                .contains("@");
    }

    @Test
    void bashCompletesSubcommands() {
        var script = Scratch.file(
                "completion", Backstep.call("completion").succeeded().out());
        String complete = "source \"$1\"; COMP_LINE='backstep compl'; COMP_WORDS=(backstep compl); COMP_CWORD=1;"
                + " _complete_backstep; echo \"${COMPREPLY[@]}\"";
        assertThat(Run.shell(complete, script).run().succeeded().out()).isEqualTo("completion\n");
    }
}
