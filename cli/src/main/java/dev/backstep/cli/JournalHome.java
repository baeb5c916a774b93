package dev.backstep.cli;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The folder for journals that are given no place of their own. */
public final class JournalHome {
    private static final int NAME_LIMIT = 40;

    private JournalHome() {}

    /** It need not exist. */
    public static Path of(Map<String, String> environment) {
        String home = environment.getOrDefault("BACKSTEP_HOME", "");
        return home.isEmpty() ? Folders.ofUser(environment, "XDG_DATA_HOME", ".local/share") : Path.of(home);
    }

    /** A free place, named after the program. Our pid keeps apart runs that start at the same time. */
    public static Path newJournal(Map<String, String> environment, List<byte[]> command) {
        String program = command.isEmpty() ? "" : new String(command.get(0), StandardCharsets.ISO_8859_1);
        StringBuilder name = new StringBuilder();
        for (char c : program.substring(program.lastIndexOf('/') + 1).toCharArray()) {
            boolean plain = (c < 128 && Character.isLetterOrDigit(c)) || (!name.isEmpty() && "._-+".indexOf(c) >= 0);
            if (plain && name.length() < NAME_LIMIT) {
                name.append(c);
            }
        }
        String stem =
                (name.isEmpty() ? "run" : name) + "-" + ProcessHandle.current().pid();
        Path journal = of(environment).resolve(stem);
        for (int n = 2; Files.exists(journal, LinkOption.NOFOLLOW_LINKS); n++) {
            journal = journal.resolveSibling(stem + "-" + n);
        }
        return journal;
    }
}
