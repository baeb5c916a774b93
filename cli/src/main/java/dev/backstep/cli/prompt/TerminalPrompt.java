package dev.backstep.cli.prompt;

import dev.backstep.cli.Console;
import dev.backstep.cli.Folders;
import dev.backstep.engine.target.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jline.reader.Candidate;
import org.jline.reader.CompletingParsedLine;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;

/** The prompt on a terminal: line editing, history, completion, colour, progress and Ctrl-C. */
final class TerminalPrompt implements AutoCloseable {
    private static final String PROMPT = "(backstep) ";
    private static final int HISTORY_LINES = 1000;

    private final Session session;
    private final Output output;
    private final Terminal terminal;
    private final LineReader reader;

    TerminalPrompt(Session session, Console console, Output output) throws IOException {
        this.session = session;
        this.output = output;
        Map<String, String> environment = console.environment();
        boolean dumb = environment.getOrDefault("TERM", "dumb").equals("dumb");
        boolean plain = dumb || !environment.getOrDefault("NO_COLOR", "").isEmpty();
        session.useTerminal(plain ? Style.PLAIN : Style.COLOURED, dumb ? position -> {} : this::showProgress);
        output.flushAlways();
        terminal = TerminalBuilder.builder().system(true).dumb(true).build();
        terminal.handle(Terminal.Signal.INT, signal -> session.interrupt());
        LineReaderBuilder builder = LineReaderBuilder.builder()
                .appName("backstep")
                .terminal(terminal)
                .parser((line, cursor, context) -> new Typed(line, cursor))
                .completer((ignored, line, candidates) -> complete(line, candidates))
                .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
                .option(LineReader.Option.AUTO_REMOVE_SLASH, false)
                .option(LineReader.Option.INSERT_TAB, false)
                .variable(LineReader.HISTORY_FILE_SIZE, HISTORY_LINES)
                .variable(LineReader.ERRORS, 0);
        try {
            builder.variable(LineReader.HISTORY_FILE, historyFile(environment));
        } catch (IOException unwritable) {
            // The history then lasts for this session only.
        }
        reader = builder.build();
    }

    void converse() {
        while (!session.hasEnded()) {
            output.flush();
            try {
                String text = reader.readLine(session.isGathering() ? ">" : PROMPT);
                boolean again = text.isBlank() && !session.isGathering();
                // A paste may hold several lines.
                for (String line : (again ? session.repetition() : text).lines().toList()) {
                    if (session.hasEnded() || !session.execute(line)) {
                        break;
                    }
                }
            } catch (UserInterruptException e) {
                session.abandonBlock();
                session.println("Quit");
            } catch (EndOfFileException e) {
                return;
            }
        }
    }

    @Override
    public void close() throws IOException {
        output.flush();
        terminal.close();
    }

    private void showProgress(long position) {
        Target target = session.debugger().target();
        if (!target.canGrow()) {
            long percent = (long) (100.0 * (position - target.start()) / Math.max(1, target.end() - target.start()));
            output.status(
                    String.format(Locale.ROOT, "Searching: position %,d (%d%%). Ctrl-C stops.", position, percent));
        }
    }

    private void complete(ParsedLine line, List<Candidate> candidates) {
        try {
            for (String word : Completions.of(session, line.line().substring(0, line.cursor()))) {
                boolean whole = !word.endsWith("/") && !word.endsWith(":");
                String safe = session.style().text(word);
                candidates.add(new Candidate(safe, safe, null, null, null, null, whole));
            }
        } catch (RuntimeException nothingToOffer) {
            // The command itself will report what is wrong.
        }
    }

    /** Commands may name a program's secrets, so the folder is its owner's only. */
    private static Path historyFile(Map<String, String> environment) throws IOException {
        Path folder = Folders.ofUser(environment, "XDG_STATE_HOME", ".local/state");
        Files.createDirectories(
                folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        return folder.resolve("history");
    }

    /** A line as JLine's completion wants it. Nothing is quoted or escaped: expressions have their own syntax. */
    private record Typed(String line, int cursor) implements CompletingParsedLine {
        @Override
        public String word() {
            String before = line.substring(0, Math.min(cursor, line.length()));
            return before.substring(Completions.wordStart(before));
        }

        @Override
        public int wordCursor() {
            return word().length();
        }

        @Override
        public int wordIndex() {
            return 0;
        }

        @Override
        public List<String> words() {
            return List.of(word());
        }

        @Override
        public CharSequence escape(CharSequence candidate, boolean complete) {
            return candidate;
        }

        @Override
        public int rawWordCursor() {
            return wordCursor();
        }

        @Override
        public int rawWordLength() {
            return wordCursor();
        }
    }
}
