package dev.backstep.cli.prompt;

import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Failures;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.SourceText;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that {@code replay} and {@code debug} share, and the running of a session as they say. */
final class SessionOptions {
    private static final int MAX_LINE_BYTES = 1 << 20;

    /** In the order given: each is a command, or a file of them. */
    private final List<Script> scripts = new ArrayList<>();

    private int commandsSeen;
    private int filesSeen;

    @Option(names = "--batch", description = "Exit after the -ex and -x commands, with 1 if any failed.")
    private boolean batch;

    private record Script(String command, @Nullable Path file) {}

    // Picocli calls these with the list so far, each time that the option appears.
    @Option(names = "-ex", paramLabel = "CMD", description = "Run a prompt command. May be repeated.")
    void commands(List<String> commands) {
        commands.subList(Math.min(commandsSeen, commands.size()), commands.size())
                .forEach(command -> scripts.add(new Script(command, null)));
        commandsSeen = commands.size();
    }

    @Option(names = "-x", paramLabel = "FILE", description = "Run the commands in a file, up to the first that fails.")
    void files(List<Path> files) {
        files.subList(Math.min(filesSeen, files.size()), files.size())
                .forEach(file -> scripts.add(new Script("", file)));
        filesSeen = files.size();
    }

    /** Refuses a command file that is missing, before anything is opened or started. */
    void check() throws IOException {
        for (Script script : scripts) {
            Path file = script.file();
            // A pipe can be read only once.
            if (file != null
                    && (file.toFile().isFile()
                            || file.toFile().isDirectory()
                            || !file.toFile().exists())) {
                ScriptCommands.read(file);
            }
        }
    }

    /** Runs the scripts and then the prompt, which begins with a greeting. Returns the exit code. */
    int run(Console console, Debugger debugger, Consumer<Session> greeting) throws IOException {
        Output output = new Output(console);
        Session session = new Session(debugger, output::print, output::warn);
        session.stopWhen(output::isClosed);
        if (debugger.target().canGrow()) {
            output.flushAlways();
        }
        boolean onTerminal = console.standard() && !batch && hasTerminal();
        try (TerminalPrompt terminal = onTerminal ? new TerminalPrompt(session, console, output) : null) {
            if (!batch) {
                greeting.accept(session);
            }
            boolean succeeded = runScripts(session, output);
            if (terminal != null) {
                terminal.converse();
            } else if (!batch) {
                readPipe(console.in(), session, output);
            }
            if (session.exitCode() >= 0) {
                return session.exitCode();
            }
            return batch && !succeeded ? ExitCodes.NO : ExitCodes.FINE;
        }
    }

    /** From Java 22 there may be a console without a terminal, and a method that tells. */
    @SuppressWarnings("SystemConsoleNull")
    private static boolean hasTerminal() {
        java.io.Console system = System.console();
        try {
            return system != null
                    && (Boolean) java.io.Console.class.getMethod("isTerminal").invoke(system);
        } catch (ReflectiveOperationException beforeJava22) {
            return true;
        }
    }

    private boolean runScripts(Session session, Output output) {
        boolean succeeded = true;
        for (Script script : scripts) {
            if (session.hasEnded() || session.isInterrupted()) {
                break;
            }
            try {
                Path file = script.file();
                if (file == null) {
                    for (String line : script.command().lines().toList()) {
                        succeeded &= session.execute(line);
                    }
                } else {
                    ScriptCommands.source(session, file);
                }
            } catch (IOException | RuntimeException e) {
                session.warn(Failures.describe(e));
                succeeded = false;
            }
            output.flush();
        }
        if (batch && session.isGathering()) {
            session.warn("\"end\" is missing.");
            return false;
        }
        return succeeded;
    }

    private static void readPipe(InputStream in, Session session, Output output) throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int b = 0; b >= 0 && !session.hasEnded() && !output.isClosed(); ) {
            output.flush();
            line.reset();
            for (b = in.read(); b >= 0 && b != '\n'; b = in.read()) {
                line.write(b);
                if (line.size() > MAX_LINE_BYTES) {
                    throw new CommandError("a command is longer than 1 MiB");
                }
            }
            session.execute(
                    String.join(" ", SourceText.decode("", line.toByteArray()).lines()));
        }
    }
}
