package dev.backstep.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        header = "Print a completion script for bash.",
        footer = {"%nExample:", "  source <(backstep completion)"})
final class CompletionCommand implements Subcommand {
    @Override
    public int run(Console console) {
        console.out().print(AutoComplete.bash("backstep", Main.model()));
        return ExitCodes.FINE;
    }
}
