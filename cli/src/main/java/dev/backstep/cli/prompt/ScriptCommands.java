package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.SESSION;

import dev.backstep.cli.Failures;
import dev.backstep.engine.symbols.SourceText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The commands for command files. */
final class ScriptCommands {
    private static final int MAX_FILE_BYTES = 16 << 20;
    private static final List<String> BLOCK_OPENERS = List.of("commands", "if", "while");
    /** Settings of GDB's that scripts often begin with, and that have nothing to act on here. */
    private static final List<String> IDLE_SETTINGS = List.of("pagination", "confirm", "width", "height");

    private ScriptCommands() {}

    static List<Command> all() {
        List<Command> all = new ArrayList<>(List.of(
                Command.of(
                                SESSION,
                                "source",
                                "FILE",
                                "Runs the commands in a file, up to the first that fails.",
                                (session, arguments) -> source(
                                        session, Path.of(Arguments.path(Arguments.required(arguments, "a file")))))
                        .completing(Command.Completion.FILES),
                Command.of(SESSION, "echo", "TEXT", "Prints text, in which \\n ends a line.", ScriptCommands::echo),
                Command.of(
                        SESSION,
                        "if",
                        "EXPR",
                        "Runs the lines up to `else` or `end` if an expression is true.",
                        ScriptCommands::choose),
                Command.of(
                        SESSION,
                        "while",
                        "EXPR",
                        "Repeats the lines up to `end` while an expression is true.",
                        ScriptCommands::repeat),
                Command.of(
                                SESSION,
                                "quit",
                                "[CODE]",
                                "Leaves backstep. A live program is killed.",
                                (session, arguments) -> session.end(
                                        arguments.isEmpty() ? -1 : Arguments.smallNumber(session, arguments) & 0xff))
                        .alias("q", "exit")));
        for (String setting : IDLE_SETTINGS) {
            all.add(Command.of(
                    SESSION,
                    "set " + setting,
                    "VALUE",
                    "Accepted for GDB's scripts: backstep never pages, wraps or asks.",
                    (session, arguments) -> {}));
        }
        return all;
    }

    /** Reads a command file, whatever its encoding and line ends. */
    static List<String> read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new CommandError(file + " is a folder, not a command file.");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_FILE_BYTES + 1);
            if (bytes.length > MAX_FILE_BYTES) {
                throw new CommandError(file + " is larger than 16 MiB, the limit for a command file.");
            }
            return SourceText.decode(file.toString(), bytes).lines();
        }
    }

    static void source(Session session, Path file) throws IOException {
        List<String> lines = read(file);
        for (int i = 0; i < lines.size() && !session.hasEnded(); i++) {
            StringBuilder line = new StringBuilder(lines.get(i));
            while (lines.get(i).endsWith("\\") && i + 1 < lines.size()) {
                line.deleteCharAt(line.length() - 1).append(lines.get(++i));
            }
            try {
                session.run(line.toString());
            } catch (RuntimeException e) {
                String message = Failures.describe(e);
                String heading = ": Error in sourced command file:\n";
                throw new CommandError(message.contains(heading) ? message : file + ":" + (i + 1) + heading + message);
            }
        }
        if (session.isGathering()) {
            session.abandonBlock();
            throw new CommandError(file + ": \"end\" is missing.");
        }
    }

    /** How many blocks are open after some lines. */
    static int depthAfter(List<String> lines) {
        int depth = 0;
        for (String line : lines) {
            Command command = Commands.TABLE.named(line);
            depth += line.equals("end") ? -1 : command != null && BLOCK_OPENERS.contains(command.name()) ? 1 : 0;
        }
        return depth;
    }

    private static void echo(Session session, String text) {
        StringBuilder plain = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '\\' && i + 1 < text.length()) {
                c = text.charAt(++i);
                plain.append(c == 'n' ? '\n' : c == 't' ? '\t' : c);
            } else if (c != '\\') {
                plain.append(c);
            }
        }
        session.print(plain.toString());
    }

    private static void choose(Session session, String condition) {
        Arguments.required(condition, "expression");
        session.gatherBlock(lines -> {
            int middle = 0;
            while (middle < lines.size()
                    && !(lines.get(middle).equals("else") && depthAfter(lines.subList(0, middle)) == 0)) {
                middle++;
            }
            runAll(
                    session,
                    session.debugger().evaluate(condition).isTrue()
                            ? lines.subList(0, middle)
                            : lines.subList(Math.min(middle + 1, lines.size()), lines.size()));
        });
    }

    private static void repeat(Session session, String condition) {
        Arguments.required(condition, "expression");
        session.gatherBlock(lines -> {
            while (!session.hasEnded() && session.debugger().evaluate(condition).isTrue()) {
                session.checkInterrupt();
                runAll(session, lines);
            }
        });
    }

    private static void runAll(Session session, List<String> lines) {
        for (int i = 0; i < lines.size() && !session.hasEnded(); i++) {
            session.run(lines.get(i));
        }
    }
}
