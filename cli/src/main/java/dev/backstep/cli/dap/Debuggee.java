package dev.backstep.cli.dap;

import dev.backstep.cli.Console;
import dev.backstep.cli.prompt.OpenJournal;
import dev.backstep.cli.prompt.Positions;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.target.Target;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A launched journal or program, with the parts that answer questions about it. */
final class Debuggee implements AutoCloseable {
    final Debugger debugger;
    final SourceRequests sources;
    final StackRequests stacks;
    final VariableRequests variables;
    final MemoryRequests memory;
    final DebugConsole console;
    /** Null for a live program, whose output comes as it runs. */
    final @Nullable RecordedOutput output;

    private final Runnable release;

    private Debuggee(Debugger debugger, Editor editor, @Nullable RecordedOutput output, Runnable release) {
        this.debugger = debugger;
        this.sources = new SourceRequests(debugger);
        this.stacks = new StackRequests(debugger, editor, sources);
        this.variables = new VariableRequests(debugger);
        this.memory = new MemoryRequests(debugger, editor, sources);
        this.console = new DebugConsole(debugger, editor, stacks, variables);
        this.output = output;
        this.release = release;
    }

    static Debuggee launch(LaunchArguments arguments, Console console, Editor editor) throws IOException {
        OpenJournal open = OpenJournal.open(console, arguments.text("journal"));
        try {
            String at = arguments.text("at");
            Target target = open.debugger().target();
            if (!"failure".equals(at)) {
                open.debugger().goTo(Positions.parse(at == null ? "start" : at, target.start(), target.end()));
            }
            return new Debuggee(open.debugger(), editor, new RecordedOutput(open.journal(), editor), open::close);
        } catch (RuntimeException e) {
            open.close();
            throw e;
        }
    }

    @Override
    public void close() {
        release.run();
    }
}
