package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.MOVE;
import static dev.backstep.engine.target.Direction.BACKWARD;
import static dev.backstep.engine.target.Direction.FORWARD;

import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Motion;
import dev.backstep.engine.control.Motion.Kind;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.target.Direction;
import java.util.ArrayList;
import java.util.List;

/** The commands that run the program, forwards and backwards. */
final class MoveCommands {
    private MoveCommands() {}

    private static final class State {
        Direction direction = FORWARD;
        List<Reason> lastReasons = List.of();
    }

    static List<Command> all() {
        List<Command> all = new ArrayList<>();
        all.add(Command.of(MOVE, "run", "", """
                Runs the program from its start.
                On a journal, goes to the start of the history and continues. Under `debug`, starts the program afresh.
                """, (session, arguments) -> run(session, arguments, false))
                .alias("r"));
        all.add(Command.of(
                MOVE,
                "start",
                "",
                "Runs the program from its start to `main`.",
                (session, arguments) -> run(session, arguments, true)));
        pair(all, Kind.CONTINUE, "continue", "c", """
                Runs on to a breakpoint, a fatal signal or the end.
                With N, passes the breakpoint just hit N - 1 more times.
                """, """
                Runs backwards to a breakpoint or the start of the history.
                A watchpoint stops just before the write.
                """);
        pair(all, Kind.STEP, "step", "s", """
                Goes to the next line, into calls.
                Functions without line information, and system libraries whose source is absent, are passed over.
                """, """
                Goes back to the last place where `step` would have stopped.
                """);
        pair(
                all,
                Kind.NEXT,
                "next",
                "n",
                "Goes to the next line, over calls.",
                "Goes back to the previous line, over calls.");
        pair(all, Kind.STEP_INSTRUCTION, "stepi", "si", "Runs one instruction.", "Undoes one instruction.");
        pair(
                all,
                Kind.NEXT_INSTRUCTION,
                "nexti",
                "ni",
                "Runs one instruction, or a whole call.",
                "Undoes one instruction, or a whole call.");
        all.add(Command.of(
                        MOVE,
                        "finish",
                        "",
                        "Runs until the selected frame returns, and shows its result.",
                        (session, arguments) -> finish(session, arguments, state(session).direction))
                .alias("fin")
                .repeating());
        all.add(Command.of(
                        MOVE,
                        "reverse-finish",
                        "",
                        "Goes back to the call that made the selected frame.",
                        (session, arguments) -> finish(session, arguments, backward(session)))
                .repeating());
        all.add(Command.of(
                        MOVE,
                        "until",
                        "[LOCATION]",
                        """
                Runs past a loop, or to a location in this frame.
                Stops early if the frame returns. Unlike `advance`, it passes the location in deeper calls.
                """,
                        (session, arguments) -> advance(session, Kind.UNTIL, arguments))
                .alias("u")
                .completing(Completion.LOCATIONS)
                .repeating());
        all.add(Command.of(
                        MOVE,
                        "advance",
                        "LOCATION",
                        "Runs to a location, or until the frame returns.",
                        (session, arguments) ->
                                advance(session, Kind.ADVANCE, Arguments.required(arguments, "a location")))
                .completing(Completion.LOCATIONS)
                .repeating());
        all.add(Command.of(
                MOVE,
                "set exec-direction",
                "forward|reverse",
                "Chooses the direction of the commands without `reverse-`.",
                MoveCommands::setDirection));
        all.add(Command.of(
                MOVE,
                "show exec-direction",
                "",
                "Shows the direction that `set exec-direction` chose.",
                (session, arguments) ->
                        session.println(state(session).direction == FORWARD ? "Forward." : "Reverse.")));
        return all;
    }

    private static void pair(List<Command> all, Kind kind, String name, String alias, String help, String reverseHelp) {
        all.add(Command.of(
                        MOVE,
                        name,
                        "[N]",
                        help,
                        (session, arguments) -> counted(session, kind, state(session).direction, arguments))
                .alias(kind == Kind.CONTINUE ? new String[] {alias, "cont"} : new String[] {alias})
                .repeating());
        all.add(Command.of(
                        MOVE,
                        "reverse-" + name,
                        "[N]",
                        reverseHelp,
                        (session, arguments) -> counted(session, kind, backward(session), arguments))
                .alias("r" + alias)
                .repeating());
    }

    private static State state(Session session) {
        return session.state(State.class, State::new);
    }

    private static Direction backward(Session session) {
        if (state(session).direction == BACKWARD) {
            throw new CommandError(
                    "Already in reverse mode. Use the plain command, or \"set exec-direction forward\".");
        }
        return BACKWARD;
    }

    private static void setDirection(Session session, String word) {
        if (word.isEmpty() || !("forward".startsWith(word) || "reverse".startsWith(word))) {
            throw new CommandError("The direction must be forward or reverse.");
        }
        state(session).direction = "forward".startsWith(word) ? FORWARD : BACKWARD;
    }

    private static void counted(Session session, Kind kind, Direction direction, String arguments) {
        long count = Arguments.number(session, arguments, 1);
        if (count < 0) {
            throw new CommandError("The count must not be negative.");
        }
        if (kind == Kind.CONTINUE) {
            if (!arguments.isEmpty()) {
                passLastBreakpoint(session, count - 1);
            }
            move(session, Motion.of(kind, direction));
        } else if (count > 0) {
            Frame top = session.debugger().stack().top();
            if ((kind == Kind.STEP || kind == Kind.NEXT) && top.line().isEmpty()) {
                top.functionName()
                        .ifPresent(name -> session.println("Single stepping until exit from function " + name
                                + ",\nwhich has no line number information."));
            }
            move(session, new Motion(kind, direction, count, List.of()));
        }
    }

    private static void passLastBreakpoint(Session session, long times) {
        List<Breakpoint> hit = state(session).lastReasons.stream()
                .filter(Reason.Triggered.class::isInstance)
                .map(reason -> ((Reason.Triggered) reason).breakpoint())
                .toList();
        if (hit.isEmpty()) {
            session.println("Not stopped at any breakpoint; argument ignored.");
        }
        hit.forEach(breakpoint -> BreakpointEdits.ignore(session, breakpoint, times));
    }

    private static void finish(Session session, String arguments, Direction direction) {
        Arguments.none(arguments);
        Debugger debugger = session.debugger();
        if (debugger.frame().caller().isPresent()) {
            session.printStyled((direction == FORWARD ? "Run till exit from " : "Run back to call of ")
                    + new FramePrinter(session).numbered(debugger.thread(), debugger.frame()));
        }
        move(session, Motion.of(Kind.FINISH, direction));
    }

    private static void advance(Session session, Kind kind, String location) {
        List<Long> addresses = location.isEmpty()
                ? List.of()
                : Locations.places(session, location).stream()
                        .map(CodePlace::address)
                        .toList();
        move(session, new Motion(kind, state(session).direction, 1, addresses));
    }

    private static void run(Session session, String arguments, boolean toMain) {
        if (!arguments.isEmpty()) {
            throw new CommandError("The program's arguments are those on backstep's command line.");
        }
        session.debugger().restart();
        if (session.debugger().target().history().isEmpty()) {
            PositionCommands.forgetBookmarks(session);
        }
        StopPrinter.Shown.of(session).thread = session.debugger().thread();
        if (toMain) {
            BreakCommands.create(session, new CodeSpec.Main(), b -> b.setTemporary(true));
        }
        move(session, Motion.of(Kind.CONTINUE, FORWARD));
    }

    private static void noteExit(Workspace workspace, Reason reason) {
        if (reason instanceof Reason.Exited exited) {
            workspace.set("_exitcode", exited.code());
            workspace.unset("_exitsignal");
        } else if (reason instanceof Reason.Killed killed) {
            workspace.set("_exitsignal", killed.signal());
            workspace.unset("_exitcode");
        }
    }

    private static void move(Session session, Motion motion) {
        StopPrinter.Shown.of(session).thread = session.debugger().thread();
        Stop stop = session.debugger().move(motion);
        state(session).lastReasons = stop.reasons();
        stop.reasons().forEach(reason -> noteExit(session.debugger().workspace(), reason));
        session.report(stop);
        for (Reason reason : stop.reasons()) {
            if (reason instanceof Reason.Failed failed) {
                throw new CommandError(failed.message());
            }
        }
    }
}
