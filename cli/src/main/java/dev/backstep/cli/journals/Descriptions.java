package dev.backstep.cli.journals;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.TerminalText;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Words for what a journal holds. */
public final class Descriptions {
    private static final String UNITS = "KMGTP";

    private Descriptions() {}

    /** A command on one line, quoted as for a shell. */
    public static String command(List<String> words) {
        return words.stream()
                .map(word -> word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
                .map(TerminalText::line)
                .collect(Collectors.joining(" "));
    }

    public static List<String> words(Header header) {
        return header.command().stream().map(TerminalText::decode).toList();
    }

    public static String mode(Header header) {
        return header.mode().name().toLowerCase(Locale.ROOT);
    }

    /** A null exit is that of a run or process whose end the journal does not hold. */
    public static String exit(@Nullable Exit exit) {
        if (exit == null) {
            return "incomplete";
        }
        return switch (exit.kind()) {
            case CODE -> "exit " + exit.value();
            case SIGNAL -> Signals.name(exit.value());
            case TIMEOUT -> "timeout";
            case DETACHED -> "detached";
        };
    }

    public static String bytes(long bytes) {
        int power = Math.min(UNITS.length(), (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
        return power == 0
                ? bytes + " B"
                : String.format(
                        Locale.ROOT, "%.1f %ciB", bytes / (double) (1L << (10 * power)), UNITS.charAt(power - 1));
    }

    static String time(Instant instant) {
        return DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT)
                .format(instant.atZone(ZoneId.systemDefault()));
    }
}
