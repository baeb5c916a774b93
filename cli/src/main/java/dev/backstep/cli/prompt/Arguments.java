package dev.backstep.cli.prompt;

import java.util.ArrayList;
import java.util.List;

/** Reads the common kinds of argument. */
public final class Arguments {
    private Arguments() {}

    /** A number, or an expression that gives one. */
    static long number(Session session, String text) {
        return text.matches("-?(0|[1-9][0-9]{0,17})")
                ? Long.parseLong(text)
                : session.debugger().evaluate(text).asLong();
    }

    static long number(Session session, String text, long fallback) {
        return text.isEmpty() ? fallback : number(session, text);
    }

    static int smallNumber(Session session, String text) {
        long number = number(session, text);
        if (number != (int) number) {
            throw new CommandError("The number " + number + " is out of range.");
        }
        return (int) number;
    }

    public static void none(String text) {
        if (!text.isEmpty()) {
            throw new CommandError("Junk at end of arguments.");
        }
    }

    public static String required(String text, String what) {
        if (text.isEmpty()) {
            throw new CommandError("Argument required (" + what + ").");
        }
        return text;
    }

    /** The first word and the rest, either of which may be empty. */
    static String[] firstAndRest(String text) {
        String[] parts = text.split("\\s+", 2);
        return new String[] {parts[0], parts.length > 1 ? parts[1] : ""};
    }

    /** Splits at spaces, but for those in quotes or after a backslash. */
    static List<String> words(String text) {
        List<String> words = new ArrayList<>();
        StringBuilder word = new StringBuilder();
        boolean inWord = false;
        char quote = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (quote == 0 && Character.isWhitespace(c)) {
                if (inWord) {
                    words.add(word.toString());
                }
                word.setLength(0);
                inWord = false;
                continue;
            }
            inWord = true;
            if (c == '\\' && quote != '\'' && i + 1 < text.length()) {
                word.append(text.charAt(++i));
            } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
                quote = quote == 0 ? c : 0;
            } else {
                word.append(c);
            }
        }
        if (quote != 0) {
            throw new CommandError("Unmatched quote.");
        }
        if (inWord) {
            words.add(word.toString());
        }
        return words;
    }

    /** One path, which may hold spaces with or without quotes. */
    static String path(String text) {
        List<String> words = text.matches("(?s)[\"'].*|.*\\\\ .*") ? words(text) : List.of(text);
        String path = words.size() == 1 ? words.get(0) : text;
        return path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
    }
}
