package dev.backstep.cli.dap;

import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import picocli.CommandLine.Command;

@Command(
        name = "dap",
        header = "Speak the Debug Adapter Protocol on standard input and output.",
        description = "An editor starts this. Its launch request takes \"journal\", or \"program\" and \"args\".",
        footer = {"%nExample, as the editor's adapter command:", "  backstep dap"})
public final class DapCommand implements Subcommand {
    @Override
    public int run(Console console) throws InterruptedException {
        new Connection(console).serve();
        return ExitCodes.FINE;
    }
}
