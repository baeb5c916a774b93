package dev.backstep.cli.gdb;

import dev.backstep.cli.prompt.Commands;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.control.Debugger;
import java.util.List;
import java.util.function.Consumer;

/** GDB's {@code monitor} command: the prompt commands that GDB has no equal of, and that read no file of their own. */
final class Monitor {
    private static final List<String> ALLOWED =
            List.of("when", "goto", "goto-output", "bookmark", "calls", "writes", "origin", "syscalls", "frame");

    private final Inferior inferior;
    private final Debugger debugger;
    private final Session session;

    Monitor(Inferior inferior, Consumer<String> console) {
        this.inferior = inferior;
        this.debugger = inferior.debugger();
        this.session = new Session(debugger, console, console);
    }

    /** Ends the running command or move. Any thread may call it. */
    void interrupt() {
        session.interrupt();
    }

    /** A command after the word {@code quietly} comes from a script that tells GDB of any jump itself. */
    String run(String request) {
        String line = request.replaceFirst("^quietly ", "");
        String word = line.strip().split("\\s", 2)[0];
        if (!ALLOWED.contains(word)) {
            Commands.TABLE.commands().stream()
                    .filter(command -> ALLOWED.contains(command.name()))
                    .forEach(
                            command -> session.println("monitor " + command.synopsis() + "\n    " + command.summary()));
            return word.isEmpty() || word.equals("help") ? Wire.OK : Wire.ERROR;
        }
        long origin = inferior.target().position();
        int thread = inferior.focus().number();
        if (debugger.thread() != thread) {
            debugger.selectThread(thread);
        }
        session.execute(line);
        long position = inferior.target().position();
        if (position != origin) {
            arrive(origin, position, !line.equals(request));
        }
        return Wire.OK;
    }

    private void arrive(long origin, long position, boolean quietly) {
        if (position < inferior.programStart(origin) || position > inferior.programEnd(origin)) {
            inferior.seek(origin);
            session.println("GDB can only follow this program, from position " + inferior.programStart(origin) + " to "
                    + inferior.programEnd(origin) + ". Staying at " + origin + ".");
            return;
        }
        inferior.focusOn(debugger.thread());
        if (!quietly) {
            session.println(
                    "To tell GDB of this jump, type \"maintenance flush register-cache\" and \"sharedlibrary\".");
        }
    }
}
