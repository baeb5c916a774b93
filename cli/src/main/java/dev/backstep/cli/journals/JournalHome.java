package dev.backstep.cli.journals;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** The default folder of journals. */
public final class JournalHome {
    private static final int MAX_PROGRAM_CHARS = 40;
    private static final int SUFFIX_DIGITS = 6;

    private JournalHome() {}

    /** {@code $BACKSTEP_HOME}, else {@code backstep} in the XDG data folder. It may not exist yet. */
    public static Path of(Console console) {
        Map<String, String> environment = console.environment();
        String own = environment.getOrDefault("BACKSTEP_HOME", "");
        String data = environment.getOrDefault("XDG_DATA_HOME", "");
        String home = environment.getOrDefault("HOME", "");
        if (!own.isEmpty()) {
            return Path.of(own);
        }
        if (data.startsWith("/")) {
            return Path.of(data, "backstep");
        }
        String user = home.isEmpty() ? System.getProperty("user.home", "") : home;
        if (!user.startsWith("/")) {
            throw new CommandFailure("there is no home folder for journals: set BACKSTEP_HOME");
        }
        return Path.of(user, ".local/share/backstep");
    }

    /** An unused path for a new journal of a program, such as {@code sort-3fa91c}. Makes the default folder. */
    public static Path newJournal(Console console, String program) throws IOException {
        Path home = of(console);
        if (!Files.isDirectory(home)) {
            Files.createDirectories(
                    home, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        }
        StringBuilder name = new StringBuilder();
        for (int i = program.lastIndexOf('/') + 1; i < program.length() && name.length() < MAX_PROGRAM_CHARS; i++) {
            char c = program.charAt(i);
            boolean plain = (c < 128 && Character.isLetterOrDigit(c)) || (!name.isEmpty() && "._-+".indexOf(c) >= 0);
            name.append(plain ? c : '_');
        }
        name.append(name.isEmpty() ? "journal-" : "-");
        while (true) {
            String digits = Integer.toHexString(ThreadLocalRandom.current().nextInt() | Integer.MIN_VALUE);
            Path fresh = home.resolve(name.toString().concat(digits.substring(digits.length() - SUFFIX_DIGITS)));
            if (!Files.exists(fresh)) {
                return fresh;
            }
        }
    }

    /** The journals there, newest first. */
    static List<Path> journals(Console console) throws IOException {
        Path home = of(console);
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
