package dev.backstep.cli.prompt;

import java.io.IOException;
import java.util.List;

/**
 * One row of the command table.
 *
 * @param name one or more words, such as {@code info registers}; any unique prefix of each word is accepted
 * @param usage what follows the name, such as {@code [/FMT] EXPR}
 * @param help a sentence on one line, then any further lines
 * @param aliases other spellings, which must be typed in full
 * @param repeats whether Enter runs the command again
 */
public record Command(
        Group group,
        String name,
        String usage,
        String help,
        Handler handler,
        List<String> aliases,
        Completion completion,
        boolean repeats) {
    /** The headings of {@code help}. */
    public enum Group {
        MOVE("Moving through time"),
        STOP("Stopping"),
        LOOK("Looking"),
        RECORD("Recording and histories"),
        ASK("Asking the recording"),
        SESSION("The session");

        private final String title;

        Group(String title) {
            this.title = title;
        }

        public String title() {
            return title;
        }
    }

    /** What Tab offers for a command's arguments. */
    public enum Completion {
        NONE,
        SYMBOLS,
        /** Functions and source files. */
        LOCATIONS,
        FILES,
        COMMANDS,
        BOOKMARKS
    }

    /** Does a command's work. Any exception fails the command, with its message as the one line shown. */
    @FunctionalInterface
    public interface Handler {
        /** The arguments are the rest of the line, stripped; a {@code /FMT} is their start. */
        void run(Session session, String arguments) throws IOException;
    }

    public static Command of(Group group, String name, String usage, String help, Handler handler) {
        return new Command(group, name, usage, help.strip(), handler, List.of(), Completion.NONE, false);
    }

    public Command alias(String... spellings) {
        return new Command(group, name, usage, help, handler, List.of(spellings), completion, repeats);
    }

    public Command completing(Completion kind) {
        return new Command(group, name, usage, help, handler, aliases, kind, repeats);
    }

    public Command repeating() {
        return new Command(group, name, usage, help, handler, aliases, completion, true);
    }

    /** Refuses with these words once a live program has ended and left no history. */
    public Command needingProcess(String refusal) {
        Handler guarded = (session, arguments) -> {
            if (session.debugger().isGone()) {
                throw new CommandError(refusal);
            }
            handler.run(session, arguments);
        };
        return new Command(group, name, usage, help, guarded, aliases, completion, repeats);
    }

    public String summary() {
        return help.lines().findFirst().orElse("");
    }

    public String synopsis() {
        return usage.isEmpty() ? name : name + " " + usage;
    }
}
