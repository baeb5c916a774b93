package dev.backstep.cli.report;

import dev.backstep.cli.TerminalText;
import dev.backstep.engine.values.Quoting;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** Replaces the values of the run's environment variables by their names, wherever the program's data shows one. */
final class Secrets {
    /** A shorter value is replaced only after its name or as a whole string, since it may occur by chance. */
    private static final int TELLING_LENGTH = 8;

    private static final int WHOLE_STRING_LENGTH = 3;

    /** The folder and the program, which a report names anyway. */
    private static final Set<String> SHOWN = Set.of("PWD", "_");

    private record Secret(String name, String value) {
        String mask() {
            return "<$" + name + ">";
        }
    }

    private final List<Secret> secrets = new ArrayList<>();

    Secrets(List<byte[]> environment) {
        for (byte[] entry : environment) {
            String plain = TerminalText.decode(entry);
            int equals = plain.indexOf('=');
            if (equals > 0 && equals < plain.length() - 1 && !SHOWN.contains(plain.substring(0, equals))) {
                String name = plain.substring(0, equals);
                String value = plain.substring(equals + 1);
                String quoted = Quoting.quoted(entry);
                secrets.add(new Secret(name, value));
                // Output is shown line by line, so a key of several lines never appears whole.
                value.lines()
                        .filter(line -> line.length() >= TELLING_LENGTH && line.length() < value.length())
                        .forEach(line -> secrets.add(new Secret(name, line)));
                secrets.add(new Secret(name, quoted.substring(quoted.indexOf('=') + 1, quoted.length() - 1)));
            }
        }
        secrets.sort(Comparator.comparing(secret -> -secret.value().length()));
    }

    String hideIn(String original) {
        String text = original;
        for (Secret secret : secrets) {
            String value = secret.value();
            text = text.replace(secret.name() + "=" + value, secret.name() + "=" + secret.mask());
            if (value.length() >= TELLING_LENGTH) {
                text = hideStarts(text, secret);
            } else if (value.length() >= WHOLE_STRING_LENGTH) {
                text = text.replace('"' + value + '"', '"' + secret.mask() + '"');
            }
        }
        return text;
    }

    /** Hides the value, and any start of it at which a quoted string is cut short. */
    private static String hideStarts(String text, Secret secret) {
        String value = secret.value();
        String start = value.substring(0, TELLING_LENGTH);
        StringBuilder out = new StringBuilder();
        int done = 0;
        for (int at = text.indexOf(start); at >= 0; at = text.indexOf(start, Math.max(done, at + 1))) {
            int length = 0;
            while (length < value.length()
                    && at + length < text.length()
                    && text.charAt(at + length) == value.charAt(length)) {
                length++;
            }
            if (length == value.length()
                    || text.startsWith("\"...", at + length)
                    || text.startsWith("\", '", at + length)) {
                out.append(text, done, at).append(secret.mask());
                done = at + length;
            }
        }
        return out.append(text, done, text.length()).toString();
    }
}
