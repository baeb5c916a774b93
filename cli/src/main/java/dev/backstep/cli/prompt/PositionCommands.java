package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.MOVE;
import static dev.backstep.cli.prompt.Command.Group.RECORD;

import dev.backstep.cli.journals.Positions;
import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.target.Target;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The commands about positions in time. */
final class PositionCommands {
    private PositionCommands() {}

    private static final class State {
        final Map<String, Bookmark> bookmarks = new LinkedHashMap<>();
    }

    private record Bookmark(long position, int thread) {}

    static List<Command> all() {
        return List.of(
                Command.of(
                        MOVE,
                        "when",
                        "",
                        "Shows the current position: the number of instructions recorded before it.",
                        (session, arguments) -> {
                            Arguments.none(arguments);
                            session.println(
                                    "Position " + session.debugger().target().position());
                        }),
                Command.of(MOVE, "goto", "POSITION|BOOKMARK", """
                        Jumps to a position, passing all breakpoints.
                        A position is `start`, `end` or a number. The thread that runs there is selected.
                        """, PositionCommands::jump)
                        .completing(Completion.BOOKMARKS),
                Command.of(
                        MOVE,
                        "bookmark",
                        "NAME",
                        "Names the current position and thread, for `goto`.",
                        PositionCommands::mark),
                Command.of(MOVE, "info bookmarks", "", "Lists the bookmarks.", PositionCommands::list),
                Command.of(
                                RECORD,
                                "record goto",
                                "POSITION",
                                "The same as `goto`; `begin` also means the start.",
                                PositionCommands::jump)
                        .completing(Completion.BOOKMARKS),
                Command.of(
                        RECORD,
                        "info record",
                        "",
                        "Shows what kind of history there is, and its extent.",
                        PositionCommands::describe));
    }

    static List<String> bookmarkNames(Session session) {
        return List.copyOf(bookmarks(session).keySet());
    }

    /** For when the history that they point into is gone. */
    static void forgetBookmarks(Session session) {
        bookmarks(session).clear();
    }

    private static Map<String, Bookmark> bookmarks(Session session) {
        return session.state(State.class, State::new).bookmarks;
    }

    private static void jump(Session session, String arguments) {
        Arguments.required(arguments, "a position or a bookmark");
        Target history = session.history();
        Debugger debugger = session.debugger();
        Bookmark bookmark = bookmarks(session).get(arguments);
        StopPrinter.Shown.of(session).thread = debugger.thread();
        if (bookmark != null) {
            session.report(debugger.goTo(bookmark.position(), bookmark.thread()));
        } else if (isName(arguments)) {
            throw new CommandError("No bookmark is named \"" + arguments + "\".");
        } else {
            String position = arguments.startsWith("$") ? "" + Arguments.number(session, arguments) : arguments;
            session.goTo(Positions.parse(position, history.start(), history.end()));
        }
    }

    private static boolean isName(String text) {
        return text.matches("[\\p{L}_]\\S*")
                && !List.of("start", "begin", "end").contains(text);
    }

    private static void mark(Session session, String name) {
        if (!isName(Arguments.required(name, "a name for this position"))) {
            throw new CommandError(
                    "A bookmark's name is one word that begins with a letter, other than start, begin and end.");
        }
        Target history = session.history();
        long position = Math.min(history.end(), session.debugger().target().position());
        bookmarks(session).put(name, new Bookmark(position, session.debugger().thread()));
        session.println("Saved bookmark " + name + " at position " + position + ".");
    }

    private static void list(Session session, String arguments) {
        Arguments.none(arguments);
        if (bookmarks(session).isEmpty()) {
            session.println("No bookmarks.");
        }
        bookmarks(session)
                .forEach((name, at) -> session.println(at.position() + " " + name + " (thread " + at.thread() + ")"));
    }

    private static void describe(Session session, String arguments) {
        Arguments.none(arguments);
        Target target = session.debugger().target();
        Optional<Target> found = target.history();
        if (found.isEmpty()) {
            session.println("No recording is currently active.");
            return;
        }
        Target history = found.get();
        session.println("Active record target: record-" + (history.kind() == Target.Kind.FULL ? "full" : "btrace"));
        session.println(target.kind() == Target.Kind.LIVE ? "Record mode:" : "Replay mode:");
        session.println("Lowest recorded instruction number is " + history.start() + ".");
        session.println("Current instruction number is " + target.position() + ".");
        session.println("Highest recorded instruction number is " + history.end() + ".");
        session.println("Log contains " + (history.end() - history.start()) + " instructions.");
    }
}
