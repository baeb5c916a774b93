package dev.backstep.cli;

import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Commands;
import java.io.PrintStream;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;

@CommandLine.Command(
        name = "reference",
        header = "Print the reference of all subcommands and prompt commands, as Markdown.",
        footer = {"%nExample:", "  bin/backstep reference > docs/commands.md"})
final class ReferenceCommand implements Subcommand {
    @Override
    public int run(Console console) {
        PrintStream out = console.out();
        out.print("""
                # Command reference

                This page is generated: `bin/backstep reference > docs/commands.md` writes it again.

                ## Subcommands
                """);
        Main.model().getSubcommands().forEach((name, parser) -> {
            String usage = parser.getUsageMessage(Ansi.OFF)
                    .lines()
                    .map(String::stripTrailing)
                    .collect(Collectors.joining("\n"));
            out.println("\n### " + name + "\n\n```text\n" + usage + "\n```");
        });
        out.print("""

                ## At the prompt

                Any unique prefix of a command will do. Enter repeats the commands marked with ↵.
                """);
        for (Command.Group group : Command.Group.values()) {
            out.println("\n### " + group.title() + "\n\n| Command | Also | Does |\n|---|---|---|");
            Commands.TABLE.commands().stream()
                    .filter(command -> command.group() == group)
                    .forEach(command -> out.println(row(command)));
        }
        return ExitCodes.FINE;
    }

    private static String row(Command command) {
        String aliases =
                command.aliases().stream().map(alias -> "`" + alias + "`").collect(Collectors.joining(", "));
        return "| " + cell("`" + command.synopsis() + "`") + (command.repeats() ? " ↵" : "") + " | " + cell(aliases)
                + " | " + cell(prose(command.help())) + " |";
    }

    /** Escapes what Markdown would take for mark-up, outside backquotes. */
    private static String prose(String text) {
        String[] parts = text.split("`", -1);
        for (int i = 0; i < parts.length; i += 2) {
            parts[i] = parts[i].replaceAll("[\\\\*<_$]", "\\\\$0");
        }
        return String.join("`", parts);
    }

    private static String cell(String text) {
        return text.replace("|", "\\|").replaceAll("\\s*\n\\s*", " ");
    }
}
