package dev.backstep.cli.look;

import dev.backstep.cli.prompt.Arguments;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.cli.prompt.Command.Group;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.expr.Printf;
import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.NamedValue;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.TypePrinter;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** The commands that evaluate expressions, and the rest of this package's. */
public final class DataCommands {
    private DataCommands() {}

    public static List<Command> all() {
        List<Command> all = new ArrayList<>(List.of(
                takingExpression("print", "[/FMT] [EXPR]", """
                        Shows the value of an expression, and adds it to the value history.
                        FMT is x (hexadecimal), z (the same with leading zeros), d (signed), u (unsigned), o (octal),
                        t (binary), a (address), c (character), f (floating point) or s (string). With r, library
                        containers are shown by their members. $ is the last value, $$ the one before, $N the Nth.
                        ARRAY[I]@N shows N elements.""", DataCommands::print)
                        .alias("p", "inspect", "call"),
                takingExpression(
                        "output",
                        "[/FMT] EXPR",
                        "Shows a value alone: no history number and no line end.",
                        DataCommands::output),
                takingExpression(
                        "printf",
                        "\"FORMAT\", EXPR...",
                        "Formats values as C's printf does.",
                        (session, text) -> session.print(
                                Printf.format(text, session.debugger().context(), workspace(session)))),
                takingExpression(
                        "whatis",
                        "EXPR|TYPE",
                        "Names the type of an expression, or what a typedef stands for.",
                        (session, text) -> showType(session, text, TypePrinter::unrolled, Type::spelling)),
                takingExpression(
                        "ptype",
                        "EXPR|TYPE",
                        "Shows the definition of a type, or of an expression's type.",
                        (session, text) -> showType(session, text, TypePrinter::definition, TypePrinter::definition)),
                Command.of(
                                Group.LOOK,
                                "info locals",
                                "",
                                "Shows the local variables of the selected frame.",
                                (session, text) -> list(session, text, FrameValues::locals, "No locals."))
                        .needingProcess("No frame selected."),
                Command.of(
                                Group.LOOK,
                                "info args",
                                "",
                                "Shows the arguments of the selected frame.",
                                (session, text) -> list(session, text, FrameValues::arguments, "No arguments."))
                        .needingProcess("No frame selected."),
                takingExpression(
                        "set",
                        "$NAME = EXPR",
                        "Sets a convenience variable, or evaluates any other assignment.",
                        DataCommands::assign),
                takingExpression("set variable", "LVALUE = EXPR", """
                        Changes a variable, memory or a register of a live program.
                        Recorded history cannot be changed.""", DataCommands::assign)
                        .alias("set var"),
                Command.of(Group.ASK, "assert", "EXPR", """
                        Fails unless an expression is true.
                        A batch run then exits with 1, which makes a script into a regression check.""", DataCommands::check)
                        .completing(Completion.SYMBOLS),
                Command.of(
                        Group.LOOK,
                        "show convenience",
                        "",
                        "Lists the convenience variables.",
                        DataCommands::convenience),
                Command.of(
                        Group.SESSION,
                        "set print elements",
                        "N|unlimited",
                        "Sets how many elements of an array or characters of a string are shown; 200 at first.",
                        (session, text) -> change(session, options -> options.withElements(limit(text)))),
                Command.of(
                        Group.SESSION,
                        "set print pretty",
                        "[on|off]",
                        "Puts each member of a struct on a line of its own.",
                        (session, text) -> change(session, options -> options.withPretty(isOn(text)))),
                Command.of(
                        Group.SESSION,
                        "set print raw-values",
                        "[on|off]",
                        "Shows library containers by their members, and not by their content.",
                        (session, text) -> change(session, options -> options.withRaw(isOn(text))))));
        all.addAll(Displays.commands());
        all.addAll(List.of(Examiner.COMMAND, Disassembly.COMMAND));
        all.addAll(RegisterCommands.all());
        all.addAll(SymbolCommands.all());
        return all;
    }

    static Command takingExpression(String name, String usage, String help, Command.Handler handler) {
        return Command.of(Group.LOOK, name, usage, help, handler).completing(Completion.SYMBOLS);
    }

    private static Workspace workspace(Session session) {
        return session.debugger().workspace();
    }

    /** Evaluates in the selected frame, and tells the debugger if that may have changed the program. */
    static Value evaluate(Session session, String text) {
        Debugger debugger = session.debugger();
        Expression expression = Expression.parse(text, debugger.context(), debugger.workspace());
        int level = debugger.frame().level();
        try {
            return expression.evaluate(debugger.context());
        } finally {
            if (expression.assigns()) {
                debugger.stateChanged();
                if (debugger.stack().frame(level).isPresent()) {
                    debugger.selectFrame(level);
                }
            }
        }
    }

    private static ValuePrinter printer(Session session, PrintOptions options) {
        return new ValuePrinter(session.debugger().context(), options);
    }

    private static void print(Session session, String arguments) {
        Format format = Format.parse(arguments);
        PrintOptions options = format.applyTo(workspace(session).options(), "print");
        Value value = evaluate(session, format.rest().isEmpty() ? "$" : format.rest());
        String number = value.kind() == Type.Kind.VOID && format.rest().isEmpty()
                ? ""
                : "$" + workspace(session).record(value) + " = ";
        session.println(number + printer(session, options).print(value));
    }

    private static void output(Session session, String arguments) {
        Format format = Format.parse(arguments);
        PrintOptions options = format.applyTo(workspace(session).options(), "output");
        Value value = evaluate(session, Arguments.required(format.rest(), "expression to compute"));
        session.print(printer(session, options).print(value.snapshot()));
    }

    private static void assign(Session session, String text) {
        String expression = Arguments.required(text, "expression to compute");
        if (!expression.matches("(?s).*(=|\\+\\+|--).*")) {
            throw new CommandError(
                    "There is no such setting, and \"" + text + "\" is no assignment.  Try \"help set\".");
        }
        evaluate(session, expression);
    }

    private static void check(Session session, String text) {
        if (!evaluate(session, Arguments.required(text, "expression to compute"))
                .isTrue()) {
            throw new CommandError("Assertion failed at position "
                    + session.debugger().target().position() + ": " + text);
        }
    }

    private static void showType(
            Session session, String arguments, Function<Type, String> ofName, Function<Type, String> ofValue) {
        Context context = session.debugger().context();
        String text = arguments.isEmpty() ? "$" : arguments;
        Optional<Type> named = Expression.parseType(text, context);
        session.println("type = "
                + named.map(ofName)
                        .orElseGet(() -> ofValue.apply(Expression.parse(text, context, workspace(session))
                                .type(context))));
    }

    private static void list(Session session, String text, Function<Context, List<NamedValue>> source, String none) {
        Arguments.none(text);
        Context context = session.debugger().context();
        List<NamedValue> variables = source.apply(context);
        if (variables.isEmpty()) {
            session.println(context.frame().function().isEmpty() ? "No symbol table info available." : none);
        }
        ValuePrinter printer = printer(session, workspace(session).options());
        for (NamedValue variable : variables) {
            session.checkInterrupt();
            session.println(variable.name() + " = " + printer.printNested(variable.value()));
        }
    }

    private static void convenience(Session session, String text) {
        Workspace workspace = workspace(session);
        if (workspace.names().isEmpty()) {
            session.println("No convenience variables are set.");
        }
        for (String name : workspace.names()) {
            Value value = workspace.get(name, session.debugger().context());
            session.println(
                    "$" + name + " = " + printer(session, workspace.options()).print(value));
        }
    }

    private static void change(Session session, UnaryOperator<PrintOptions> change) {
        workspace(session).setOptions(change.apply(workspace(session).options()));
    }

    private static int limit(String text) {
        if (!text.matches("[0-9]{1,9}|unlimited")) {
            throw new CommandError("A number, such as 500, or \"unlimited\" expected.");
        }
        return text.equals("unlimited") ? 0 : Integer.parseInt(text);
    }

    private static boolean isOn(String text) {
        if (!text.matches("|on|off|1|0|yes|no")) {
            throw new CommandError("\"on\" or \"off\" expected.");
        }
        return !text.matches("off|0|no");
    }
}
