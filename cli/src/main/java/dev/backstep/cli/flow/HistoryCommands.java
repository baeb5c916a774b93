package dev.backstep.cli.flow;

import static dev.backstep.cli.prompt.Command.Group.RECORD;

import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** {@code record instruction-history}, {@code record function-call-history} and their settings. */
public final class HistoryCommands {
    private static final String USAGE = "[/MODIFIERS] [- | N | N,M | N,+COUNT | N,-COUNT]";
    private static final String RANGES = """
            With no range it starts where the debugger stands, and then goes on; `-` goes back instead.""";

    private enum Kind {
        INSTRUCTIONS("instruction-history", InstructionListing.MODIFIERS),
        FUNCTIONS("function-call-history", FunctionListing.MODIFIERS);

        final String command;
        final String modifiers;

        Kind(String word, String modifiers) {
            this.command = "record " + word;
            this.modifiers = modifiers;
        }
    }

    private final Map<Kind, Long> sizes = new EnumMap<>(Kind.class);
    private final Map<Kind, ThreadListing> listings = new EnumMap<>(Kind.class);
    private @Nullable HistoryTarget target;
    private int thread;
    private long position;

    private HistoryCommands() {}

    public static List<Command> all() {
        List<Command> all = new ArrayList<>();
        add(all, Kind.INSTRUCTIONS, "instructions", """
                Lists the instructions that the thread ran.
                Each is numbered by the position before it, which `goto` takes.
                /s or /m adds source lines, and /r the bytes; /f leaves out function names, and /p the marker.
                """);
        add(all, Kind.FUNCTIONS, "functions", """
                Lists the functions that the thread ran, with a line each time that it enters or returns to one.
                /c indents by call depth, /i adds the instructions' numbers, and /l the source lines.
                """);
        return all;
    }

    private static void add(List<Command> all, Kind kind, String noun, String help) {
        String setting = kind.command + "-size";
        all.add(Command.of(
                RECORD,
                kind.command,
                USAGE,
                help + RANGES,
                (session, arguments) -> of(session).list(session, kind, arguments)));
        all.add(Command.of(
                RECORD,
                "set " + setting,
                "N|unlimited",
                "Sets how many " + noun + " `" + kind.command + "` prints.",
                (session, arguments) -> of(session).sizes.put(kind, parseSize(arguments))));
        all.add(Command.of(
                RECORD,
                "show " + setting,
                "",
                "Shows how many " + noun + " `" + kind.command + "` prints.",
                (session, arguments) -> {
                    long size = of(session).size(kind);
                    session.println("Number of " + noun + " to print in \"" + kind.command + "\" is "
                            + (size == Pager.UNLIMITED ? "unlimited" : size) + ".");
                }));
    }

    private static HistoryCommands of(Session session) {
        return session.state(HistoryCommands.class, HistoryCommands::new);
    }

    private static long parseSize(String text) {
        if (!text.matches("unlimited|[0-9]{1,18}")) {
            throw new CommandError("Give a number, or \"unlimited\".");
        }
        return text.equals("unlimited") || Long.parseLong(text) == 0 ? Pager.UNLIMITED : Long.parseLong(text);
    }

    private long size(Kind kind) {
        return sizes.getOrDefault(kind, Pager.DEFAULT_SIZE);
    }

    private void list(Session session, Kind kind, String arguments) {
        String range = arguments;
        StringBuilder modifiers = new StringBuilder();
        while (range.startsWith("/")) {
            String[] words = range.split("\\s+", 2);
            if (words[0].length() == 1) {
                throw new CommandError("Missing modifier.");
            }
            modifiers.append(words[0].replace("/", ""));
            range = words.length > 1 ? words[1] : "";
        }
        modifiers
                .chars()
                .filter(letter -> kind.modifiers.indexOf(letter) < 0)
                .findFirst()
                .ifPresent(letter -> {
                    throw new CommandError("Invalid modifier: " + (char) letter + ".");
                });
        ThreadListing listing = listing(session, kind);
        Pager.Page page = listing.pager.choose(listing, range, size(kind));
        boolean back = range.equals("-");
        if (page != null) {
            listing.print(page, modifiers.toString());
        } else {
            session.println(
                    "At the " + (back || range.contains("-") ? "start" : "end") + " of the branch trace record.");
        }
        session.repeatAs(kind.command + (modifiers.isEmpty() ? "" : " /" + modifiers) + (back ? " -" : ""));
    }

    private ThreadListing listing(Session session, Kind kind) {
        if (!(session.history() instanceof HistoryTarget current)) {
            throw new CommandError("No trace.");
        }
        if (!current.equals(target) || thread != session.debugger().thread()) {
            listings.clear();
        } else if (position != session.debugger().target().position()) {
            listings.values().forEach(listing -> listing.pager.forget());
        }
        target = current;
        thread = session.debugger().thread();
        position = session.debugger().target().position();
        return listings.computeIfAbsent(kind, unused -> {
            FunctionNames names =
                    new FunctionNames(current.recorded(), session.debugger().symbols());
            return kind == Kind.INSTRUCTIONS
                    ? new InstructionListing(session, current.recorded(), names, thread)
                    : new FunctionListing(session, current.recorded(), current.callStacks(), names, thread);
        });
    }
}
