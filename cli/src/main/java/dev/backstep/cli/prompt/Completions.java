package dev.backstep.cli.prompt;

import dev.backstep.engine.frames.Frame;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Completes the last word of a command: names of commands, symbols, files and bookmarks. */
public final class Completions {
    private static final int MAX_SYMBOLS = 200;

    private Completions() {}

    /** Where the word that {@link #of} completes begins. */
    public static int wordStart(String line) {
        int space = line.lastIndexOf(' ') + 1;
        if (kindAfter(line.substring(0, space)) != Command.Completion.SYMBOLS) {
            return space;
        }
        int start = line.length();
        while (start > 0 && (Character.isJavaIdentifierPart(line.charAt(start - 1)) || line.charAt(start - 1) == ':')) {
            start--;
        }
        return start;
    }

    /** The words that could stand in place of a line's last one, in order. */
    public static List<String> of(Session session, String line) {
        int start = wordStart(line);
        String before = line.substring(0, start);
        String prefix = line.substring(start);
        Set<String> words = new TreeSet<>(Commands.TABLE.nextWords(before, prefix));
        List<String> more = switch (kindAfter(before)) {
            case NONE -> List.of();
            case COMMANDS -> Commands.TABLE.nextWords(Arguments.firstAndRest(before.strip())[1], prefix);
            case SYMBOLS -> symbols(session, prefix);
            case LOCATIONS -> locations(session, prefix);
            case FILES -> files(prefix);
            case BOOKMARKS ->
                Stream.concat(Stream.of("start", "end"), PositionCommands.bookmarkNames(session).stream())
                        .toList();
        };
        more.stream().filter(word -> word.startsWith(prefix)).forEach(words::add);
        return List.copyOf(words);
    }

    private static Command.Completion kindAfter(String words) {
        Command command = Commands.TABLE.named(words);
        return command == null ? Command.Completion.NONE : command.completion();
    }

    private static List<String> symbols(Session session, String prefix) {
        List<String> names = new ArrayList<>();
        if (prefix.startsWith("$")) {
            session.debugger().target().architecture().registers().names().forEach(name -> names.add("$" + name));
            return names;
        }
        Frame frame = session.debugger().frame();
        Stream.concat(frame.arguments().stream(), frame.locals().stream())
                .forEach(local -> names.add(local.variable().name()));
        if (!prefix.isEmpty()) {
            names.addAll(session.debugger().modules().complete(prefix, MAX_SYMBOLS));
        }
        return names;
    }

    private static List<String> locations(Session session, String prefix) {
        List<String> names = new ArrayList<>(session.debugger().modules().complete(prefix, MAX_SYMBOLS));
        for (Frame frame : session.debugger().stack().frames(MAX_SYMBOLS)) {
            frame.line().ifPresent(line -> names.add(line.file().baseName() + ":"));
        }
        return names;
    }

    private static List<String> files(String prefix) {
        String folder = prefix.substring(0, prefix.lastIndexOf('/') + 1);
        File[] entries = new File(folder.isEmpty() ? "." : Arguments.path(folder)).listFiles();
        return entries == null
                ? List.of()
                : Stream.of(entries)
                        .map(entry -> folder + entry.getName() + (entry.isDirectory() ? "/" : ""))
                        .toList();
    }
}
