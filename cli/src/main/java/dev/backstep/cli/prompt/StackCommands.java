package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.LOOK;

import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.NamedValue;
import dev.backstep.engine.values.ValuePrinter;
import java.util.List;
import java.util.Optional;

/** The commands that show and select frames. */
final class StackCommands {
    private StackCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(LOOK, "backtrace", "[full] [N|-N]", """
                        Shows the selected thread's frames.
                        N limits it to the innermost frames, and -N to the outermost. `full` adds local variables.
                        """, StackCommands::backtrace)
                        .alias("bt", "where", "info stack")
                        .needingProcess("No stack."),
                Command.of(
                                LOOK,
                                "frame",
                                "[LEVEL|function NAME]",
                                "Selects a frame, or shows the selected one.",
                                StackCommands::frame)
                        .alias("f")
                        .needingProcess("No stack."),
                Command.of(
                                LOOK,
                                "up",
                                "[N]",
                                "Selects the caller of the selected frame.",
                                (session, arguments) -> climb(session, arguments, 1))
                        .needingProcess("No stack.")
                        .repeating(),
                Command.of(
                                LOOK,
                                "down",
                                "[N]",
                                "Selects the frame that the selected one called.",
                                (session, arguments) -> climb(session, arguments, -1))
                        .needingProcess("No stack.")
                        .repeating());
    }

    private static void backtrace(Session session, String arguments) {
        String count = arguments.replaceAll("(^|\\s)-?full(\\s|$)", "").strip();
        boolean full = !count.equals(arguments);
        long limit = Arguments.number(session, count, Long.MAX_VALUE);
        Debugger debugger = session.debugger();
        Stack stack = debugger.stack();
        long first = limit < 0 ? Math.max(0, stack.frames(Integer.MAX_VALUE).size() + limit) : 0;
        FramePrinter printer = new FramePrinter(session);
        for (Optional<Frame> at = stack.frame((int) first);
                at.isPresent();
                at = at.get().caller()) {
            session.checkInterrupt();
            if (at.get().level() == limit) {
                session.println("(More stack frames follow...)");
                return;
            }
            session.printStyled(printer.numbered(debugger.thread(), at.get()));
            if (full) {
                printLocals(session, at.get());
            }
        }
        stack.stopReason().ifPresent(reason -> session.println("Backtrace stopped: " + reason));
    }

    private static void printLocals(Session session, Frame frame) {
        Debugger debugger = session.debugger();
        Context context = Context.of(debugger.target(), debugger.thread(), frame);
        ValuePrinter printer = new ValuePrinter(context, debugger.workspace().options());
        List<NamedValue> locals = FrameValues.locals(context);
        if (locals.isEmpty()) {
            session.println(frame.function().isPresent() ? "No locals." : "No symbol table info available.");
        }
        locals.forEach(
                local -> session.println("        " + local.name() + " = " + printer.printNested(local.value())));
    }

    private static void frame(Session session, String arguments) {
        Debugger debugger = session.debugger();
        String[] words = Arguments.firstAndRest(arguments);
        if (words[0].equals("function")) {
            Optional<Frame> at = Optional.of(debugger.stack().top());
            while (at.isPresent() && !at.get().functionName().equals(Optional.of(words[1]))) {
                at = at.get().caller();
            }
            debugger.selectFrame(at.orElseThrow(() -> new CommandError("No frame for function \"" + words[1] + "\"."))
                    .level());
        } else if (!arguments.isEmpty()) {
            debugger.selectFrame(Arguments.smallNumber(session, words[0].equals("level") ? words[1] : arguments));
        }
        new FramePrinter(session).printSelected();
    }

    /** With a count, goes as far as there are frames; without, it is an error not to move. */
    private static void climb(Session session, String arguments, int sign) {
        Debugger debugger = session.debugger();
        int level = debugger.frame().level();
        long steps = (long) sign * (arguments.isEmpty() ? 1 : Arguments.smallNumber(session, arguments));
        int wanted = (int) Math.max(0, Math.min(level + steps, Integer.MAX_VALUE - 1));
        int reached = debugger.stack().frames(wanted + 1).size() - 1;
        if (reached == level && arguments.isEmpty()) {
            throw new CommandError(
                    sign > 0
                            ? "Initial frame selected; you cannot go up."
                            : "Bottom (innermost) frame selected; you cannot go down.");
        }
        debugger.selectFrame(reached);
        new FramePrinter(session).printSelected();
    }
}
