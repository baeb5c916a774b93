package dev.backstep.cli.look;

import dev.backstep.cli.Failures;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Command.Group;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.ValuePrinter;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The expressions that are shown at every stop. One that uses a block's variables is shown only inside that block. */
final class Displays {
    private record Display(int number, Format format, Expression expression, Optional<Scope> block) {}

    private final Session session;
    private final NavigableMap<Integer, Display> displays = new TreeMap<>();
    private final Set<Integer> disabled = new HashSet<>();
    private int lastNumber;

    private Displays(Session session) {
        this.session = session;
    }

    static List<Command> commands() {
        return List.of(
                DataCommands.takingExpression(
                        "display",
                        "[/FMT] [EXPR]",
                        """
                        Shows an expression now and at every stop.
                        With a count, a size, i or s, FMT examines memory as x does: display/i $pc.
                        With no expression, shows them all now.""",
                        (session, text) -> of(session).add(text)),
                Command.of(
                                Group.LOOK,
                                "undisplay",
                                "[N...]",
                                "Stops showing some displayed expressions, or all.",
                                (session, text) -> of(session).each(text, of(session).displays::remove))
                        .alias("delete display"),
                Command.of(
                        Group.LOOK,
                        "disable display",
                        "[N...]",
                        "Hides displayed expressions until they are enabled.",
                        (session, text) -> of(session).each(text, of(session).disabled::add)),
                Command.of(
                        Group.LOOK,
                        "enable display",
                        "[N...]",
                        "Shows disabled expressions again.",
                        (session, text) -> of(session).each(text, of(session).disabled::remove)),
                Command.of(
                        Group.LOOK,
                        "info display",
                        "",
                        "Lists the displayed expressions.",
                        (session, text) -> of(session).list()));
    }

    private static Displays of(Session session) {
        return session.state(Displays.class, () -> {
            Displays displays = new Displays(session);
            session.afterEachStop(displays::showAll);
            return displays;
        });
    }

    private void add(String arguments) {
        Format format = Format.parse(arguments);
        if (format.rest().isEmpty()) {
            showAll();
            return;
        }
        Debugger debugger = session.debugger();
        Context context = debugger.context();
        Expression expression =
                Expression.parse(format.rest(), context, debugger.workspace()).pinned(context);
        expression.type(context); // Refuses unknown names now, and not at every stop.
        Display display = new Display(++lastNumber, format, expression, expression.innermostScope(context));
        displays.put(display.number(), display);
        show(display);
    }

    private void each(String numbers, Consumer<Integer> action) {
        List<Integer> chosen = numbers.isEmpty()
                ? List.copyOf(displays.keySet())
                : Arrays.stream(numbers.split("\\s+")).map(this::existing).toList();
        chosen.forEach(action);
    }

    private int existing(String number) {
        if (!number.matches("[0-9]{1,9}") || !displays.containsKey(Integer.parseInt(number))) {
            throw new CommandError("No display number " + number + ".");
        }
        return Integer.parseInt(number);
    }

    private void list() {
        if (displays.isEmpty()) {
            session.println("There are no auto-display expressions now.");
            return;
        }
        session.println("Auto-display expressions now in effect:\nNum Enb Expression");
        for (Display display : displays.values()) {
            session.println(display.number() + ":   " + (disabled.contains(display.number()) ? "n" : "y") + "  "
                    + spelling(display) + (isInScope(display) ? "" : " (cannot be evaluated in the current context)"));
        }
    }

    private static String spelling(Display display) {
        return (display.format().written() + " " + display.expression().text()).strip();
    }

    private boolean isInScope(Display display) {
        Optional<Scope> scope = session.debugger().frame().scope();
        while (scope.isPresent() && !scope.equals(display.block())) {
            scope = scope.map(Scope::parent);
        }
        return display.block().isEmpty() || scope.isPresent();
    }

    private void showAll() {
        Debugger debugger = session.debugger();
        if (debugger.hasThread(debugger.thread())) {
            displays.values().stream()
                    .filter(display -> !disabled.contains(display.number()) && isInScope(display))
                    .forEach(this::show);
        }
    }

    private void show(Display display) {
        Context context = session.debugger().context();
        Format format = display.format();
        boolean ownLine = format.letter() == 'i' || format.count() != 1;
        session.print(display.number() + ": "
                + (format.examines() ? "x" + spelling(display) + (ownLine ? "\n" : "  ") : spelling(display) + " = "));
        try {
            Value value = display.expression().evaluate(context);
            if (format.examines()) {
                new Examiner(session).examine(format, value.asAddress());
            } else {
                PrintOptions options =
                        format.applyTo(session.debugger().workspace().options(), "display");
                session.println(new ValuePrinter(context, options).print(value.snapshot()));
            }
        } catch (ValueException | UnmappedException | DwarfException e) {
            session.println("<error: " + Failures.describe(e) + ">");
        }
    }
}
