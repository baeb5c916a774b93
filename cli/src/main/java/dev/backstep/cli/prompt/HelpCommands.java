package dev.backstep.cli.prompt;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** {@code help}, made from the command table. */
final class HelpCommands {
    private static final int WIDTH = 80;

    private HelpCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(
                                Command.Group.SESSION,
                                "help",
                                "[COMMAND|GROUP]",
                                "Lists the commands, or explains one.",
                                HelpCommands::help)
                        .alias("h")
                        .completing(Command.Completion.COMMANDS),
                Command.of(
                        Command.Group.SESSION,
                        "complete",
                        "TEXT",
                        "Lists what Tab would offer after some text.",
                        (session, text) -> {
                            int start = Completions.wordStart(text);
                            Completions.of(session, text)
                                    .forEach(word -> session.println(text.substring(0, start) + word));
                        }));
    }

    private static void help(Session session, String topic) {
        if (topic.isEmpty()) {
            overview(session);
            return;
        }
        Optional<Command.Group> group = Arrays.stream(Command.Group.values())
                .filter(g -> key(g).equals(topic))
                .findFirst();
        List<Command> family = Commands.TABLE.family(topic);
        Command named = family.isEmpty() ? null : Commands.TABLE.named(topic);
        if (named != null) {
            session.println("Usage: " + named.synopsis());
            if (!named.aliases().isEmpty()) {
                session.println("Also: " + String.join(", ", named.aliases()));
            }
            session.println(named.help());
        } else if (family.isEmpty() && group.isEmpty()) {
            session.println(Commands.TABLE.find(topic).command().help());
        }
        for (Command command : group.map(HelpCommands::inGroup).orElse(family)) {
            if (!command.equals(named)) {
                session.println(command.name() + " -- " + command.summary());
            }
        }
    }

    private static void overview(Session session) {
        for (Command.Group group : Command.Group.values()) {
            session.println(group.title() + " (help " + key(group) + "):");
            String names = inGroup(group).stream().map(Command::name).collect(Collectors.joining(",\n"));
            StringBuilder line = new StringBuilder(" ");
            for (String name : names.lines().toList()) {
                if (line.length() + name.length() >= WIDTH) {
                    session.println(line.toString());
                    line.setLength(1);
                }
                line.append(' ').append(name);
            }
            session.println(line.toString());
        }
        session.println("\nType \"help COMMAND\" for more. Any unique prefix will do, and Enter repeats a step.");
    }

    private static String key(Command.Group group) {
        return group.name().toLowerCase(Locale.ROOT);
    }

    private static List<Command> inGroup(Command.Group group) {
        return Commands.TABLE.commands().stream()
                .filter(command -> command.group() == group)
                .toList();
    }
}
