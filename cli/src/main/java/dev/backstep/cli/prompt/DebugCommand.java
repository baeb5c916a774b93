package dev.backstep.cli.prompt;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.live.JoinedTarget;
import dev.backstep.engine.control.Debugger;
import dev.backstep.linux.Caller;
import dev.backstep.linux.Launch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
        name = "debug",
        header = "Debug a live program, and record it from any point.",
        description = "The program waits before its first instruction. At the prompt, \"record\" starts a history.",
        footer = {
            "%nExamples:",
            "  backstep debug -- ./server --port 8080",
            "  backstep debug -ex 'break handle' -ex run -ex record -- ./server"
        })
public final class DebugCommand implements Subcommand {
    @Mixin
    private SessionOptions options = new SessionOptions();

    @Parameters(paramLabel = "PROGRAM ARGS", description = "The program, and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    public int run(Console console) throws IOException {
        if (command.isEmpty()) {
            throw new CommandFailure("name a program, as in: backstep debug -- ./program");
        }
        options.check();
        Launch.Program program = Launch.Program.of(Caller.exactArguments(command));
        try (JoinedTarget target = new JoinedTarget(program, console::say);
                Debugger debugger = new Debugger(target, console::say)) {
            return options.run(
                    console,
                    debugger,
                    session ->
                            session.println("Debugging " + command.get(0) + ". \"run\" or \"start\" begins, \"record\" "
                                    + "starts a history, and \"help\" lists the commands."));
        }
    }

    @Override
    public boolean stopsAtFirstOperand() {
        return true;
    }
}
