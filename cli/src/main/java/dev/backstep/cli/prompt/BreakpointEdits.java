package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.STOP;

import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.Breakpoints;
import dev.backstep.engine.control.CodeBreakpoint;
import dev.backstep.engine.control.Site;
import dev.backstep.engine.control.Watchpoint;
import dev.backstep.engine.symbols.CodePlace;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The commands that change and list breakpoints of every kind. */
final class BreakpointEdits {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,9})-(\\d{1,9})");
    private static final Pattern SITE = Pattern.compile("(\\d{1,9})\\.(\\d{1,9})");

    private BreakpointEdits() {}

    static List<Command> all() {
        return List.of(
                Command.of(
                                STOP,
                                "condition",
                                "N [CONDITION]",
                                "Sets or removes a breakpoint's condition.",
                                BreakpointEdits::condition)
                        .completing(Command.Completion.SYMBOLS),
                Command.of(
                        STOP, "ignore", "N COUNT", "Passes a breakpoint's next COUNT hits.", (session, arguments) -> {
                            String[] words = Arguments.firstAndRest(arguments);
                            Breakpoint breakpoint = one(session, words[0]);
                            ignore(
                                    session,
                                    breakpoint,
                                    Arguments.number(session, Arguments.required(words[1], "a count")));
                        }),
                Command.of(STOP, "commands", "[N]...", """
                        Gives breakpoints commands to run when they are hit; by default the newest one.
                        The commands follow, one a line, up to `end`. A first line `silent` hides the stop. A command that
                        moves ends the list.
                        """, BreakpointEdits::commands),
                Command.of(
                                STOP,
                                "delete",
                                "[N|N-M]...",
                                "Deletes breakpoints; by default all.",
                                (session, arguments) ->
                                        chosen(session, arguments).forEach(table(session)::delete))
                        .alias("d"),
                Command.of(
                                STOP,
                                "clear",
                                "[LOCATION]",
                                "Deletes the breakpoints at a location.",
                                BreakpointEdits::clear)
                        .completing(Command.Completion.LOCATIONS),
                Command.of(
                        STOP,
                        "enable",
                        "[N|N-M|N.LOCATION]...",
                        "Switches breakpoints or single locations on.",
                        (session, arguments) -> enable(session, arguments, true)),
                Command.of(
                                STOP,
                                "disable",
                                "[N|N-M|N.LOCATION]...",
                                "Switches breakpoints or single locations off.",
                                (session, arguments) -> enable(session, arguments, false))
                        .alias("dis", "disa"),
                Command.of(
                                STOP,
                                "info breakpoints",
                                "[N|N-M]...",
                                "Lists breakpoints, watchpoints and catchpoints.",
                                (session, arguments) -> BreakpointTable.print(session, chosen(session, arguments)))
                        .alias("info b"),
                Command.of(STOP, "info watchpoints", "[N|N-M]...", "Lists watchpoints.", BreakpointEdits::watchpoints));
    }

    private static void watchpoints(Session session, String arguments) {
        List<Breakpoint> watchpoints = chosen(session, arguments).stream()
                .filter(Watchpoint.class::isInstance)
                .toList();
        if (watchpoints.isEmpty()) {
            session.println("No watchpoints.");
        } else {
            BreakpointTable.print(session, watchpoints);
        }
    }

    static void ignore(Session session, Breakpoint breakpoint, long count) {
        breakpoint.setIgnoreCount(count);
        int number = breakpoint.number();
        session.println(
                count <= 0
                        ? "Will stop next time breakpoint " + number + " is reached."
                        : "Will ignore next " + (count == 1 ? "crossing" : count + " crossings") + " of breakpoint "
                                + number + ".");
    }

    private static Breakpoints table(Session session) {
        return session.debugger().breakpoints();
    }

    private static Breakpoint one(Session session, String word) {
        if (!Arguments.required(word, "breakpoint number").matches("\\d+|\\$\\w*")) {
            throw new CommandError("Bad breakpoint number '" + word + "'");
        }
        return table(session).get(Arguments.smallNumber(session, word));
    }

    /** The breakpoints that numbers and ranges name; all of them if there are none. */
    private static List<Breakpoint> chosen(Session session, String arguments) {
        List<String> words = numbers(arguments);
        if (words.isEmpty()) {
            return table(session).all();
        }
        List<Breakpoint> chosen = new ArrayList<>();
        for (String word : words) {
            Matcher range = RANGE.matcher(word);
            if (range.matches()) {
                table(session).all().stream()
                        .filter(b -> b.number() >= Integer.parseInt(range.group(1)))
                        .filter(b -> b.number() <= Integer.parseInt(range.group(2)))
                        .forEach(chosen::add);
            } else {
                chosen.add(one(session, word));
            }
        }
        return chosen;
    }

    /** GDB lets the word "breakpoints" come before the numbers. */
    private static List<String> numbers(String arguments) {
        List<String> words = Arguments.words(arguments);
        boolean noun = !words.isEmpty() && !words.get(0).isEmpty() && "breakpoints".startsWith(words.get(0));
        return noun ? words.subList(1, words.size()) : words;
    }

    private static void condition(Session session, String arguments) {
        String[] words = Arguments.firstAndRest(arguments);
        Breakpoint breakpoint = one(session, words[0]);
        breakpoint.setCondition(words[1].isEmpty() ? null : words[1]);
        if (words[1].isEmpty()) {
            session.println("Breakpoint " + breakpoint.number() + " now unconditional.");
        }
    }

    private static void commands(Session session, String arguments) {
        if (table(session).lastNumber() == 0) {
            throw new CommandError("No breakpoints specified.");
        }
        List<Breakpoint> chosen =
                chosen(session, arguments.isEmpty() ? "" + table(session).lastNumber() : arguments);
        session.gatherBlock(
                lines -> chosen.forEach(b -> BreakpointScripts.of(session).set(b, lines)));
    }

    private static void enable(Session session, String arguments, boolean enabled) {
        if (numbers(arguments).isEmpty()) {
            table(session).all().forEach(breakpoint -> breakpoint.setEnabled(enabled));
        }
        for (String word : numbers(arguments)) {
            Matcher site = SITE.matcher(word);
            if (!site.matches()) {
                chosen(session, word).forEach(breakpoint -> breakpoint.setEnabled(enabled));
                continue;
            }
            Breakpoint breakpoint = one(session, site.group(1));
            List<Site> sites = breakpoint.sites();
            int number = Integer.parseInt(site.group(2));
            if (number < 1 || number > sites.size()) {
                throw new CommandError("Bad breakpoint location number '" + number + "'");
            }
            ((CodeBreakpoint) breakpoint).setEnabled(sites.get(number - 1), enabled);
        }
    }

    private static void clear(Session session, String location) {
        List<Long> addresses = Locations.places(session, location).stream()
                .map(CodePlace::address)
                .toList();
        List<Breakpoint> there = table(session).all().stream()
                .filter(b -> b.sites().stream()
                        .anyMatch(site -> addresses.contains(site.place().address())))
                .toList();
        if (there.isEmpty()) {
            throw new CommandError("No breakpoint at " + (location.isEmpty() ? "this line" : location) + ".");
        }
        there.forEach(table(session)::delete);
        session.println("Deleted breakpoint" + (there.size() > 1 ? "s " : " ")
                + there.stream().map(b -> "" + b.number()).collect(Collectors.joining(" ")));
    }
}
