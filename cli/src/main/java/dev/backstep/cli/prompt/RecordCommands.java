package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.RECORD;

import dev.backstep.cli.live.JoinedTarget;
import dev.backstep.journal.Mode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The commands that record a live program. */
final class RecordCommands {
    private RecordCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(RECORD, "record", "", "The same as `record full`.", (session, arguments) -> {
                    if (!arguments.isEmpty()) {
                        throw new CommandError(
                                "Undefined record command: \"" + arguments + "\".  Try \"help record\".");
                    }
                    start(session, arguments, Mode.FULL);
                }),
                Command.of(RECORD, "record full", "", """
                        Starts a history of the live program, with all registers and memory.
                        Positions count from here. Going forwards past the newest one runs the program on.
                        """, (session, arguments) -> start(session, arguments, Mode.FULL))
                        .alias("record f"),
                Command.of(
                        RECORD,
                        "record btrace",
                        "",
                        "Starts a history of the live program's control flow only.",
                        (session, arguments) -> start(session, arguments, Mode.BTRACE)),
                Command.of(
                                RECORD,
                                "record stop",
                                "",
                                "Drops the history, and returns to the live program.",
                                RecordCommands::stop)
                        .alias("record s"),
                Command.of(
                                RECORD,
                                "record save",
                                "DIR",
                                "Writes the history so far as a journal, for `backstep replay`.",
                                RecordCommands::save)
                        .completing(Command.Completion.FILES));
    }

    private static JoinedTarget live(Session session) {
        if (session.debugger().target() instanceof JoinedTarget joined) {
            return joined;
        }
        throw new CommandError("This is a journal already. Only \"backstep debug\" has a live program to record.");
    }

    private static void start(Session session, String arguments, Mode mode) throws IOException {
        Arguments.none(arguments);
        live(session).startRecording(mode);
        PositionCommands.forgetBookmarks(session);
        session.debugger().stateChanged();
    }

    private static void stop(Session session, String arguments) {
        Arguments.none(arguments);
        JoinedTarget target = live(session);
        boolean inPast = target.position() != target.end();
        if (inPast) {
            session.debugger().goTo(target.end(), session.debugger().thread());
        }
        target.stopRecording();
        PositionCommands.forgetBookmarks(session);
        session.debugger().stateChanged();
        session.println("Process record is stopped and all execution logs are deleted.");
        if (inPast && target.canGrow()) {
            new FramePrinter(session).printSelected();
        }
    }

    private static void save(Session session, String arguments) {
        Path folder = Path.of(Arguments.path(Arguments.required(arguments, "a folder to create")));
        live(session).save(folder);
        session.println("Saved the history as the journal " + folder + ".");
    }
}
