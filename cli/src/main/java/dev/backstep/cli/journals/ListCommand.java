package dev.backstep.cli.journals;

import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.JournalHome;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.TerminalText;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Command;

@Command(
        name = "list",
        header = "List the journals in the default folder, newest first.",
        description = "Each line has the path, time, mode, instructions, size, how the run ended, and the command. The"
                + " default folder is $BACKSTEP_HOME, else $XDG_DATA_HOME/backstep, else ~/.local/share/backstep.",
        footer = {"%nExample:", "  backstep list | grep SIGSEGV"})
public final class ListCommand implements Subcommand {
    @Override
    public int run(Console console) throws IOException {
        List<Path> folders = JournalArgument.all(console);
        if (folders.isEmpty()) {
            console.say("there is no journal in " + JournalHome.of(console.environment()));
        }
        int width =
                folders.stream().mapToInt(folder -> name(folder).length()).max().orElse(0);
        for (Path folder : folders) {
            console.out()
                    .println(name(folder) + " ".repeat(width + 2 - name(folder).length()) + describe(folder));
        }
        return ExitCodes.FINE;
    }

    private static String name(Path folder) {
        return TerminalText.line(folder.toString());
    }

    private static String describe(Path folder) {
        try (Journal journal = Journals.open(folder)) {
            return String.format(
                    Locale.ROOT,
                    "%s  %-6s %,15d %10s  %-10s %s",
                    Descriptions.time(journal.header().created()),
                    Descriptions.mode(journal.header()),
                    journal.end() - journal.start(),
                    Descriptions.bytes(journal.bytesOnDisk()),
                    Descriptions.exit(journal.exit()),
                    Descriptions.command(Descriptions.words(journal.header())));
        } catch (JournalException e) {
            return TerminalText.line(String.valueOf(e.getMessage()).replace(folder + ": ", ""));
        }
    }
}
