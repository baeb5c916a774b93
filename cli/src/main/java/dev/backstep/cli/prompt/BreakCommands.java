package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.STOP;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.live.JoinedTarget;
import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.CodeBreakpoint;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Site;
import dev.backstep.engine.control.Watchpoint;
import dev.backstep.engine.control.Watchpoint.Access;
import dev.backstep.engine.expr.Printf;
import dev.backstep.engine.target.Happening.Kind;
import dev.backstep.engine.target.StopCondition;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The commands that make breakpoints, watchpoints and catchpoints. */
final class BreakCommands {
    private static final String CLAUSES = " [thread N] [if CONDITION]";

    private BreakCommands() {}

    /** What to do with a location that matches nothing yet. */
    private enum Pending {
        ON,
        OFF,
        AUTO
    }

    private static final class State {
        Pending pending = Pending.AUTO;
    }

    /** A command's arguments, less its {@code thread} and {@code if} clauses. */
    private record Clauses(
            String subject, int thread, @Nullable String condition) implements Consumer<Breakpoint> {
        private static final Pattern IF = Pattern.compile("(?:^|\\s)if(?:\\s|$|(?=\\())");
        private static final Pattern THREAD = Pattern.compile("(?:^|\\s)thread\\s+(\\d{1,9})\\s*$");

        static Clauses of(String text) {
            String[] parts = IF.split(text, 2);
            int thread = StopCondition.ANY;
            for (int i = 0; i < parts.length; i++) {
                Matcher clause = THREAD.matcher(parts[i]);
                if (clause.find()) {
                    thread = Integer.parseInt(clause.group(1));
                    parts[i] = parts[i].substring(0, clause.start());
                    if (thread == 0) {
                        throw new CommandError("Unknown thread 0.");
                    }
                }
            }
            return new Clauses(
                    parts[0].strip(),
                    thread,
                    parts.length > 1 ? Arguments.required(parts[1].strip(), "boolean expression") : null);
        }

        @Override
        public void accept(Breakpoint breakpoint) {
            breakpoint.setThread(thread);
            breakpoint.setCondition(condition);
        }
    }

    static List<Command> all() {
        return List.of(
                Command.of(
                                STOP,
                                "break",
                                "[LOCATION]" + CLAUSES,
                                """
                        Sets a breakpoint, which stops in both directions.
                        A location is FUNCTION, FILE:FUNCTION, FILE:LINE, LINE, +N, -N or *ADDRESS. The breakpoint applies
                        in every process that maps the code, and is pending while none does.
                        """,
                                (session, arguments) -> breakAt(session, arguments, false))
                        .alias("b", "br", "bre", "brea")
                        .completing(Completion.LOCATIONS),
                Command.of(
                                STOP,
                                "tbreak",
                                "[LOCATION]" + CLAUSES,
                                "Sets a breakpoint that is deleted when it is hit.",
                                (session, arguments) -> breakAt(session, arguments, true))
                        .completing(Completion.LOCATIONS),
                Command.of(
                                STOP,
                                "dprintf",
                                "LOCATION,\"FORMAT\"[,EXPR...]",
                                "Prints as `printf` does whenever a location is reached, without stopping.",
                                BreakCommands::log)
                        .completing(Completion.LOCATIONS),
                watcher("watch", Access.WRITE, """
                        Stops when the value of an expression changes.
                        Forwards the stop is just after the write, and backwards just before it. The old and new values are
                        in order of travel. With -l, the memory that the expression names now is watched, whatever
                        happens to its variables. Without, a watchpoint on a local variable ends with its frame.
                        """),
                watcher("rwatch", Access.READ, "Stops when the value of an expression is read."),
                watcher("awatch", Access.ANY, "Stops when the value of an expression is read or written."),
                Command.of(
                        STOP,
                        "catch syscall",
                        "[NAME|NUMBER]...",
                        "Stops at the entry to and return from system calls.",
                        (session, arguments) ->
                                catchEvents(session, arguments, Kind.SYSCALL_ENTRY, Kind.SYSCALL_RETURN)),
                Command.of(
                        STOP,
                        "catch signal",
                        "[SIGNAL]...",
                        """
                        Stops when a signal arrives.
                        Without a catchpoint, only a signal that kills a process stops a move.
                        """,
                        (session, arguments) -> catchEvents(session, arguments, Kind.SIGNAL)),
                Command.of(
                                STOP,
                                "catch fork",
                                "",
                                "Stops when a process is made, by fork, vfork or clone.",
                                (session, arguments) -> catchEvents(session, arguments, Kind.FORK))
                        .alias("catch vfork"),
                Command.of(
                        STOP,
                        "catch exec",
                        "",
                        "Stops when a process starts another program.",
                        (session, arguments) -> catchEvents(session, arguments, Kind.EXEC)),
                exceptions("throw", "Stops when a C++ exception is thrown."),
                exceptions("rethrow", "Stops when a C++ exception is thrown again."),
                exceptions("catch", "Stops when a C++ exception is caught."),
                Command.of(STOP, "set breakpoint pending", "on|off|auto", """
                        Chooses whether a breakpoint may name code that is not loaded.
                        With auto, the default, it may if the program is live or loads that code somewhere in the journal.
                        """, BreakCommands::setPending));
    }

    /** Sets a breakpoint on code, and says where. */
    static CodeBreakpoint create(Session session, CodeSpec spec, Consumer<Breakpoint> setUp) {
        Debugger debugger = session.debugger();
        if (!debugger.isMapped(spec) && !mayPend(session, spec)) {
            throw new CommandError(Locations.whyMissing(spec, debugger.modules()));
        }
        CodeBreakpoint breakpoint = debugger.breakpoints().add(spec, setUp);
        List<Site> sites = breakpoint.sites();
        String title = BreakpointTable.title(breakpoint);
        if (sites.isEmpty()) {
            session.println(title + " (" + spec.text() + ") pending.");
            return breakpoint;
        }
        var place = sites.get(0).place();
        var line = place.line();
        String where = sites.size() > 1
                ? ": " + spec.text() + ". (" + sites.size() + " locations)"
                : line == null ? "" : ": file " + line.file().name() + ", line " + line.line() + ".";
        session.println(title + " at 0x" + Long.toHexString(place.address()) + where);
        return breakpoint;
    }

    private static boolean mayPend(Session session, CodeSpec spec) {
        boolean fileIsLoaded = spec instanceof CodeSpec.FileLine
                || (spec instanceof CodeSpec.Line line
                        && !session.debugger()
                                .modules()
                                .sourceFiles(line.file())
                                .isEmpty());
        return switch (session.state(State.class, State::new).pending) {
            case ON -> true;
            case OFF -> false;
            case AUTO ->
                session.debugger().target() instanceof JoinedTarget
                        ? !fileIsLoaded
                        : session.debugger().isEverMapped(spec);
        };
    }

    private static void setPending(Session session, String word) {
        session.state(State.class, State::new).pending = switch (word) {
            case "on" -> Pending.ON;
            case "off" -> Pending.OFF;
            case "auto" -> Pending.AUTO;
            default -> throw new CommandError("\"on\", \"off\" or \"auto\" expected.");
        };
    }

    private static void breakAt(Session session, String arguments, boolean temporary) {
        Clauses clauses = Clauses.of(arguments);
        create(session, Locations.parse(session, clauses.subject()), clauses.andThen(b -> b.setTemporary(temporary)));
    }

    private static void log(Session session, String arguments) {
        Matcher parts = Pattern.compile("(.+?)\\s*,\\s*(\".*)").matcher(arguments);
        if (!parts.matches()) {
            throw new CommandError("Format string required");
        }
        String format = parts.group(2);
        CodeBreakpoint breakpoint = create(
                session,
                Locations.parse(session, parts.group(1)),
                b -> b.setLog(context ->
                        Printf.format(format, context, session.debugger().workspace())));
        BreakpointScripts.of(session).set(breakpoint, List.of("printf " + format));
    }

    private static Command watcher(String name, Access access, String help) {
        return Command.of(STOP, name, "[-l] EXPR" + CLAUSES, help, (session, arguments) -> {
                    String[] words = Arguments.firstAndRest(arguments);
                    boolean byLocation = words[0].equals("-l") || words[0].equals("-location");
                    Clauses clauses = Clauses.of(byLocation ? words[1] : arguments);
                    Watchpoint watchpoint = session.debugger()
                            .breakpoints()
                            .watch(
                                    Arguments.required(clauses.subject(), "expression to compute"),
                                    access,
                                    byLocation,
                                    clauses);
                    session.println(BreakpointTable.title(watchpoint) + ": " + watchpoint.text());
                })
                .completing(Completion.SYMBOLS);
    }

    private static Command exceptions(String event, String help) {
        return Command.of(STOP, "catch " + event, "", help, (session, arguments) -> {
            Clauses clauses = Clauses.of(arguments);
            Arguments.none(clauses.subject());
            String function = event.equals("catch") ? "__cxa_begin_catch" : "__cxa_" + event;
            Breakpoint breakpoint = session.debugger().breakpoints().add(new CodeSpec.Entry(function), clauses);
            session.println(BreakpointTable.title(breakpoint) + " (" + event + ")");
        });
    }

    private static void catchEvents(Session session, String arguments, Kind... kinds) {
        Clauses clauses = Clauses.of(arguments);
        Set<Long> values = new HashSet<>();
        for (String word : Arguments.words(clauses.subject())) {
            if (kinds[0] == Kind.SYSCALL_ENTRY) {
                OptionalInt number = word.matches("[0-9]{1,9}")
                        ? OptionalInt.of(Integer.parseInt(word))
                        : session.debugger().target().architecture().syscalls().number(word);
                values.add((long) number.orElseThrow(() -> new CommandError("Unknown syscall name '" + word + "'.")));
            } else if (kinds[0] != Kind.SIGNAL) {
                Arguments.none(word);
            } else if (!word.equals("all")) {
                values.add((long)
                        Signals.number(word).orElseThrow(() -> new CommandError("Unknown signal '" + word + "'.")));
            }
        }
        var catchpoint = session.debugger().breakpoints().catching(List.of(kinds), values, clauses);
        session.println(BreakpointTable.title(catchpoint) + " (" + BreakpointTable.caught(session, catchpoint) + ")");
    }
}
