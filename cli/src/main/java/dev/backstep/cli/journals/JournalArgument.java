package dev.backstep.cli.journals;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.JournalHome;
import dev.backstep.cli.pack.PackCache;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The JOURNAL that a subcommand is given. */
public final class JournalArgument {
    /** For picocli's description of an optional JOURNAL. */
    public static final String HELP =
            "A journal or pack, or a name in the default folder. Default: the newest one there.";

    private JournalArgument() {}

    /** The folder that an argument stands for: a path, else a name in the default folder; with none, the newest. */
    public static Path folder(Console console, @Nullable String argument) throws IOException {
        if (argument == null) {
            List<Path> journals = all(console);
            if (journals.isEmpty()) {
                throw new CommandFailure("there is no journal in " + JournalHome.of(console.environment())
                        + ": name one, or record one first");
            }
            return journals.get(0);
        }
        if (argument.isEmpty()) {
            throw new CommandFailure("the journal's name is empty");
        }
        Path path = Path.of(argument);
        if (Files.isRegularFile(path)) {
            return PackCache.open(path, console.environment()).journal();
        }
        if (!Files.exists(path)
                && !argument.contains("/")
                && Journals.isJournal(JournalHome.of(console.environment()).resolve(path))) {
            return JournalHome.of(console.environment()).resolve(path);
        }
        return path;
    }

    public static Journal open(Console console, @Nullable String argument) throws IOException {
        return Journals.open(folder(console, argument));
    }

    /** The journals in the default folder, newest first. */
    static List<Path> all(Console console) throws IOException {
        Path home = JournalHome.of(console.environment());
        if (!Files.exists(home)) {
            return List.of();
        }
        record Dated(Path folder, Instant created) {}
        try (Stream<Path> children = Files.list(home)) {
            return children.filter(Journals::isJournal)
                    .map(folder -> new Dated(folder, created(folder)))
                    .sorted(Comparator.comparing(Dated::created)
                            .thenComparing(Dated::folder)
                            .reversed())
                    .map(Dated::folder)
                    .toList();
        }
    }

    /** A damaged journal keeps its place, so that it is never passed over for an older one unnoticed. */
    private static Instant created(Path folder) {
        try {
            return Journals.header(folder).created();
        } catch (JournalException e) {
            return Instant.ofEpochMilli(folder.toFile().lastModified());
        }
    }
}
