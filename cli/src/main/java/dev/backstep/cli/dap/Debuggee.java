package dev.backstep.cli.dap;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.journals.Positions;
import dev.backstep.cli.live.JoinedTarget;
import dev.backstep.engine.control.Debugger;
import dev.backstep.linux.Launch;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A launched journal or program, with the parts that answer questions about it. */
final class Debuggee implements AutoCloseable {
    /** Shows what the program printed in a move. */
    interface Output {
        void show(long from, long to);
    }

    final Debugger debugger;
    final SourceRequests sources;
    final StackRequests stacks;
    final VariableRequests variables;
    final MemoryRequests memory;
    final DebugConsole console;
    final Output output;
    final boolean isLive;

    private final Runnable release;

    private Debuggee(Debugger debugger, Editor editor, Output output, boolean isLive, Runnable release) {
        this.debugger = debugger;
        this.sources = new SourceRequests(debugger);
        this.stacks = new StackRequests(debugger, editor, sources);
        this.variables = new VariableRequests(debugger);
        this.memory = new MemoryRequests(debugger, editor, sources);
        this.console = new DebugConsole(debugger, editor, stacks, variables);
        this.output = output;
        this.isLive = isLive;
        this.release = release;
    }

    static Debuggee launch(LaunchArguments arguments, Console console, Editor editor) throws IOException {
        String program = arguments.text("program");
        String journal = arguments.text("journal");
        if (program != null && journal != null) {
            throw new CommandFailure("Give either \"journal\" or \"program\", not both.");
        }
        Debuggee debuggee =
                program == null ? replay(console, journal, editor) : start(program, arguments.texts("args"), editor);
        try {
            String at = arguments.text("at");
            if (debuggee.isLive && arguments.isOn("record")) {
                debuggee.console.run("record");
            } else if (!debuggee.isLive && !"failure".equals(at)) {
                var target = debuggee.debugger.target();
                debuggee.debugger.goTo(Positions.parse(at == null ? "start" : at, target.start(), target.end()));
            }
            for (String command : arguments.texts("commands")) {
                editor.output("console", debuggee.console.run(command));
            }
            return debuggee;
        } catch (RuntimeException e) {
            debuggee.close();
            throw e;
        }
    }

    @Override
    public void close() {
        release.run();
    }

    private static Debuggee replay(Console console, @Nullable String journal, Editor editor) throws IOException {
        OpenJournal open =
                OpenJournal.open(JournalArgument.folder(console, journal), console.environment(), editor::say);
        return new Debuggee(
                open.debugger(), editor, new RecordedOutput(open.journal(), editor)::show, false, open::close);
    }

    private static Debuggee start(String program, List<String> arguments, Editor editor) {
        List<byte[]> command = Stream.concat(Stream.of(program), arguments.stream())
                .map(word -> word.getBytes(UTF_8))
                .toList();
        LiveOutput output = new LiveOutput(editor);
        try {
            var target = new JoinedTarget(output.connect(Launch.Program.of(command)), editor::say);
            Debugger debugger = new Debugger(target, editor::say);
            return new Debuggee(debugger, editor, (from, to) -> output.show(), true, () -> {
                debugger.close();
                output.close();
            });
        } catch (RuntimeException e) {
            output.close();
            throw e;
        }
    }
}
