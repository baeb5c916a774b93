package dev.backstep.cli.prompt;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Finds commands by their names, aliases and abbreviations, a word at a time. */
public final class CommandTable {
    private final List<Command> commands;
    private final Word root = new Word("");

    /** A command, and the rest of the line that named it. */
    public record Match(Command command, String arguments) {}

    private static final class Word {
        final String path;
        final NavigableMap<String, Word> next = new TreeMap<>();
        final Map<String, Word> aliases = new HashMap<>();

        @Nullable
        Command command;

        Word(String path) {
            this.path = path;
        }

        List<String> startingWith(String prefix) {
            return next.keySet().stream().filter(w -> w.startsWith(prefix)).toList();
        }

        @Nullable
        Word find(String word) {
            Word exact = next.getOrDefault(word, aliases.get(word));
            List<String> longer = startingWith(word);
            return exact == null && longer.size() == 1 && !word.isEmpty() ? next.get(longer.get(0)) : exact;
        }
    }

    /** The last word that a line names, and what follows it. */
    private record Reached(Word word, String rest) {}

    public CommandTable(List<Command> commands) {
        this.commands = List.copyOf(commands);
        root.aliases.put("i", create("info"));
        root.aliases.put("inf", create("info"));
        for (Command command : commands) {
            Word word = create(command.name());
            if (word.command != null) {
                throw new IllegalStateException("two commands are named " + command.name());
            }
            word.command = command;
            for (String alias : command.aliases()) {
                int space = alias.lastIndexOf(' ');
                (space < 0 ? root : create(alias.substring(0, space))).aliases.put(alias.substring(space + 1), word);
            }
        }
    }

    public List<Command> commands() {
        return commands;
    }

    /** Throws {@link CommandError} for an unknown or ambiguous name. */
    public Match find(String line) {
        Reached reached = walk(line);
        Word word = reached.word();
        if (word.command != null) {
            return new Match(word.command, reached.rest().strip());
        }
        String typed = firstWord(reached.rest());
        String kind = word.path.isEmpty() ? "" : word.path + " ";
        if (reached.rest().isEmpty()) {
            throw new CommandError(
                    "\"" + word.path + "\" must be followed by one of: " + String.join(", ", word.next.keySet()) + ".");
        }
        if (!typed.isEmpty() && word.startingWith(typed).size() > 1) {
            throw new CommandError("Ambiguous " + kind + "command \"" + typed + "\": "
                    + String.join(", ", word.startingWith(typed)) + ".");
        }
        throw new CommandError("Undefined " + kind + "command: \"" + (typed.isEmpty() ? reached.rest() : typed)
                + "\".  Try \"" + ("help " + word.path).strip() + "\".");
    }

    /** The command that some words name, if any, and all those whose names go on from there. */
    public List<Command> family(String words) {
        Reached reached = walk(words);
        List<Command> family = new ArrayList<>();
        if (reached.rest().isEmpty()) {
            collect(reached.word(), family);
        }
        return family;
    }

    /** The words of command names that could follow some whole words and begin with a prefix. */
    public List<String> nextWords(String before, String prefix) {
        Reached reached = walk(before);
        return reached.rest().isEmpty() ? reached.word().startingWith(prefix) : List.of();
    }

    /** The command that a line's start names, or null. */
    public @Nullable Command named(String line) {
        return walk(line).word().command;
    }

    private static void collect(Word word, List<Command> family) {
        if (word.command != null) {
            family.add(word.command);
        }
        word.next.values().forEach(next -> collect(next, family));
    }

    private Reached walk(String line) {
        Word word = root;
        String rest = line.stripLeading();
        while (true) {
            String typed = firstWord(rest);
            Word next = word.find(typed);
            if (next == null) {
                // As in "p-1", a minus sign may begin the arguments.
                int minus = typed.indexOf('-');
                typed = minus > 0 && word.path.isEmpty() ? typed.substring(0, minus) : "";
                next = typed.length() == 1 ? word.find(typed) : null;
            }
            if (next == null) {
                return new Reached(word, rest);
            }
            word = next;
            rest = rest.substring(typed.length()).stripLeading();
        }
    }

    private static String firstWord(String text) {
        int end = 0;
        while (end < text.length()
                && (Character.isLetterOrDigit(text.charAt(end)) || "-_".indexOf(text.charAt(end)) >= 0)) {
            end++;
        }
        return text.substring(0, end);
    }

    private Word create(String name) {
        Word word = root;
        for (String part : name.split(" ", -1)) {
            String path = (word.path + " " + part).strip();
            word = word.next.computeIfAbsent(part, p -> new Word(path));
        }
        return word;
    }
}
