package dev.backstep.cli;

import dev.backstep.cli.check.HistoryCommand;
import dev.backstep.cli.check.VerifyCommand;
import dev.backstep.cli.dap.DapCommand;
import dev.backstep.cli.diff.DiffCommand;
import dev.backstep.cli.export.ExportCommand;
import dev.backstep.cli.gdb.GdbCommand;
import dev.backstep.cli.gdb.ServeCommand;
import dev.backstep.cli.hunt.HuntCommand;
import dev.backstep.cli.hunt.RerunCommand;
import dev.backstep.cli.journals.InfoCommand;
import dev.backstep.cli.journals.ListCommand;
import dev.backstep.cli.pack.PackCommand;
import dev.backstep.cli.prompt.DebugCommand;
import dev.backstep.cli.prompt.ReplayCommand;
import dev.backstep.cli.record.RecordCommand;
import dev.backstep.cli.report.ReportCommand;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

/** Every subcommand, in the order of {@code --help}. A class is loaded only when its subcommand is asked for. */
final class Subcommands {
    private Subcommands() {}

    static Map<String, Supplier<Subcommand>> byName() {
        Map<String, Supplier<Subcommand>> all = new LinkedHashMap<>();
        // Recording
        all.put("record", () -> new RecordCommand());

        // Debugging
        all.put("replay", () -> new ReplayCommand());
        all.put("debug", () -> new DebugCommand());

        // Describing journals
        all.put("info", () -> new InfoCommand());
        all.put("list", () -> new ListCommand());

        // Checking journals
        all.put("history", () -> new HistoryCommand());
        all.put("verify", () -> new VerifyCommand());

        // Failures
        all.put("report", () -> new ReportCommand());
        all.put("hunt", () -> new HuntCommand());
        all.put("rerun", () -> new RerunCommand());

        // Other tools
        all.put("export", () -> new ExportCommand());
        all.put("gdb", () -> new GdbCommand());
        all.put("serve", () -> new ServeCommand());
        all.put("dap", () -> new DapCommand());
        all.put("diff", () -> new DiffCommand());
        all.put("pack", () -> new PackCommand());

        // The shell
        all.put("completion", () -> new CompletionCommand());
        all.put("reference", () -> new ReferenceCommand());
        return Collections.unmodifiableMap(all);
    }
}
