package dev.backstep.cli.prompt;

import dev.backstep.cli.ask.QueryCommands;
import dev.backstep.cli.flow.HistoryCommands;
import dev.backstep.cli.look.DataCommands;
import java.util.ArrayList;
import java.util.List;

/** Every prompt command. Help, completion and the reference page are all made from this table. */
public final class Commands {
    public static final CommandTable TABLE = new CommandTable(all());

    private Commands() {}

    private static List<Command> all() {
        List<Command> all = new ArrayList<>();
        all.addAll(MoveCommands.all());
        all.addAll(PositionCommands.all());

        all.addAll(BreakCommands.all());
        all.addAll(BreakpointEdits.all());

        all.addAll(StackCommands.all());
        all.addAll(SourceCommands.all());
        all.addAll(ProcessCommands.all());
        // Data
        all.addAll(DataCommands.all());

        // Histories
        all.addAll(RecordCommands.all());
        all.addAll(HistoryCommands.all());

        // Questions
        all.addAll(QueryCommands.all());

        all.addAll(ScriptCommands.all());
        all.addAll(HelpCommands.all());
        return all;
    }
}
