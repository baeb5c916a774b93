package dev.backstep.cli.journals;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JOURNAL that a subcommand is given. */
public final class JournalArgument {
    /** For picocli's description of an optional JOURNAL. */
    public static final String HELP = "A journal, or its name in the default folder. Default: the newest one there.";

    private JournalArgument() {}

    /** The folder that an argument stands for: a path, else a name in the default folder; with none, the newest. */
    public static Path folder(Console console, @Nullable String argument) throws IOException {
        if (argument == null) {
            List<Path> journals = JournalHome.journals(console);
            if (journals.isEmpty()) {
                throw new CommandFailure(
                        "there is no journal in " + JournalHome.of(console) + ": name one, or record one first");
            }
            return journals.get(0);
        }
        if (argument.isEmpty()) {
            throw new CommandFailure("the journal's name is empty");
        }
        Path path = Path.of(argument);
        if (!Files.exists(path)
                && !argument.contains("/")
                && Journals.isJournal(JournalHome.of(console).resolve(path))) {
            return JournalHome.of(console).resolve(path);
        }
        return path;
    }

    public static Journal open(Console console, @Nullable String argument) throws IOException {
        return Journals.open(folder(console, argument));
    }
}
