package dev.backstep.cli.ask;

import static dev.backstep.cli.prompt.Arguments.required;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.journals.OwnCode;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.cli.prompt.Command.Group;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.values.Context;
import dev.backstep.replay.query.Calls;
import dev.backstep.replay.query.Inquiry;
import dev.backstep.replay.query.NothingFound;
import dev.backstep.replay.query.Origin;
import dev.backstep.replay.query.PrintedText;
import dev.backstep.replay.query.Site;
import dev.backstep.replay.query.Syscalls;
import dev.backstep.replay.query.Writes;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** {@code calls}, {@code writes}, {@code origin}, {@code syscalls} and {@code goto-output}. */
public final class QueryCommands {
    private static final Pattern CONDITION = Pattern.compile("\\sif\\b");
    private static final int MAX_LIBRARY_FRAMES = 64;

    private QueryCommands() {}

    public static List<Command> all() {
        return List.of(
                Command.of(Group.ASK, "calls", "FUNCTION [if COND]", """
                        Lists every call of a function, with its arguments and result.
                        Each row starts with the position at which a breakpoint on the function would stop.
                        """, QueryCommands::calls)
                        .completing(Completion.LOCATIONS),
                Command.of(Group.ASK, "writes", "EXPR", """
                        Lists every change to a value, with the old and new contents.
                        The value's place in memory is found here and now. Each row starts with the position before the write.
                        """, QueryCommands::writes)
                        .completing(Completion.SYMBOLS),
                Command.of(Group.ASK, "origin", "[EXPR]", """
                        Follows a value back to the instruction or system call that made it.
                        It lists the source lines that the value passed through, newest first.
                        At a crash, with no EXPR, it follows the bad address, divisor or jump target.
                        """, QueryCommands::origin)
                        .completing(Completion.SYMBOLS),
                Command.of(Group.ASK, "syscalls", "[NAME...]", """
                        Lists the system calls, with their arguments and results.
                        With names, only those calls.
                        """, QueryCommands::syscalls),
                Command.of(Group.ASK, "goto-output", "TEXT", """
                        Goes to the moment at which the program printed some text.
                        It takes the next time after this position, or else the first. In double quotes, \\n, \\t, \\" and \\\\ are escapes.
                        """, QueryCommands::gotoOutput)
                        .repeating());
    }

    private static void calls(Session session, String arguments) {
        Matcher split = CONDITION.matcher(required(arguments, "the name of a function"));
        boolean conditional = split.find();
        String name = (conditional ? arguments.substring(0, split.start()) : arguments).strip();
        String condition =
                conditional ? required(arguments.substring(split.end()).strip(), "a condition") : null;
        ask(
                session,
                inquiry -> new Calls(inquiry, session.debugger().workspace(), name, condition).list(call -> {
                    StringBuilder row = new StringBuilder(call.site().row());
                    call.arguments().forEach(argument -> row.append(' ').append(argument));
                    row.append(call.outcome().isEmpty() ? "" : " ").append(call.outcome());
                    session.println(row
                            + (inquiry.isThreaded() ? " [thread " + call.site().thread() + "]" : ""));
                }));
    }

    private static void writes(Session session, String arguments) {
        Debugger debugger = session.debugger();
        ask(session, inquiry -> {
            Context context = debugger.context();
            Expression expression =
                    Expression.parse(required(arguments, "an expression"), context, debugger.workspace());
            boolean local = expression.innermostScope(context).isPresent();
            new Writes(inquiry, debugger.workspace(), expression.evaluate(context), local)
                    .list(write -> session.println(head(write.site()) + write.before() + " -> " + write.after()
                            + (write.cause().isEmpty() ? write.site().within() : " (by " + write.cause() + ")")));
        });
    }

    private static void origin(Session session, String arguments) {
        Debugger debugger = session.debugger();
        ask(session, inquiry -> {
            Origin origin = arguments.isEmpty()
                    ? Origin.ofFault(inquiry, debugger.thread())
                            .orElseThrow(() -> new CommandError("Argument required (an expression)."))
                    : Origin.of(inquiry, debugger.evaluate(arguments));
            for (Origin.Step step : origin.steps()) {
                session.println(head(step.site()) + step.text() + step.site().within());
            }
            session.println(origin.conclusion());
            session.checkInterrupt();
        });
    }

    private static void syscalls(Session session, String arguments) {
        Set<String> names = Arrays.stream(arguments.split("[\\s,]+", -1))
                .filter(name -> !name.isEmpty())
                .collect(Collectors.toSet());
        ask(
                session,
                inquiry -> new Syscalls(inquiry)
                        .list(
                                names,
                                made -> session.println(made.site().row() + " " + made.text()
                                        + (inquiry.isThreaded()
                                                ? " [thread " + made.site().thread() + "]"
                                                : ""))));
    }

    private static void gotoOutput(Session session, String arguments) {
        byte[] text = required(unquoted(arguments), "the text to look for").getBytes(UTF_8);
        PrintedText.Printed[] found = new PrintedText.Printed[1];
        ask(session, inquiry -> found[0] = PrintedText.find(inquiry, text));
        PrintedText.Printed printed = found[0];
        session.println("Printed at position " + printed.position()
                + (printed.written() == printed.position() ? "." : ", and written out at " + printed.written() + "."));
        session.debugger().goTo(printed.position(), printed.thread());
        List<Frame> frames = session.debugger().stack().frames(MAX_LIBRARY_FRAMES);
        session.run("frame "
                + frames.stream()
                        .filter(OwnCode::runsIn)
                        .mapToInt(Frame::level)
                        .findFirst()
                        .orElse(0));
    }

    private static String unquoted(String text) {
        if (text.length() < 2 || !text.startsWith("\"") || !text.endsWith("\"")) {
            return text;
        }
        try {
            return text.substring(1, text.length() - 1).translateEscapes();
        } catch (IllegalArgumentException e) {
            throw new CommandError("The text has an unknown escape. Write a backslash as \\\\.");
        }
    }

    private static void ask(Session session, Consumer<Inquiry> question) {
        Debugger debugger = session.debugger();
        try (Inquiry inquiry =
                new Inquiry(debugger.target(), debugger.symbols(), session::isInterrupted, session::progress)) {
            question.accept(inquiry);
        } catch (NothingFound answer) {
            session.println(String.valueOf(answer.getMessage()));
        } catch (CancellationException e) {
            throw new CommandError("Quit");
        }
    }

    private static String head(Site site) {
        return site.row() + " thread " + site.thread() + ": ";
    }
}
