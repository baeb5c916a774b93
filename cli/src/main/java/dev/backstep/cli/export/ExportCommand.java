package dev.backstep.cli.export;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.NewFile;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.core.CoreExport;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.journals.Positions;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "export",
        header = "Write a journal in another tool's format.",
        footer = {
            "%nExamples:",
            "  backstep export crash --format perfetto -o calls.json",
            "  backstep export crash --format core --at 1200000 -o core"
        })
public final class ExportCommand implements Subcommand {
    enum Format {
        PERFETTO,
        CORE
    }

    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(
            names = "--format",
            required = true,
            paramLabel = "perfetto|core",
            description = {
                "perfetto: a call timeline with a track for each thread, for ui.perfetto.dev.",
                "core: one moment as an ELF core file."
            })
    private Format format = Format.PERFETTO;

    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "FILE",
            description = "The new file.")
    private @Nullable Path output;

    @Option(names = "--from", paramLabel = "POSITION", description = "Where the timeline starts. Default: start.")
    private @Nullable String from;

    @Option(names = "--to", paramLabel = "POSITION", description = "Where the timeline ends. Default: end.")
    private @Nullable String to;

    @Option(
            names = "--at",
            paramLabel = "POSITION",
            description = "The core file's moment. Default: where replay opens.")
    private @Nullable String at;

    @Override
    public int run(Console console) throws IOException {
        if (format == Format.CORE ? from != null || to != null : at != null) {
            throw new CommandFailure("--at goes with --format core, and --from and --to with --format perfetto");
        }
        try (OpenJournal open = OpenJournal.open(console, argument);
                NewFile file = new NewFile(Objects.requireNonNull(output))) {
            switch (format) {
                case PERFETTO -> timeline(open, file);
                case CORE -> CoreExport.write(open, at, file.channel(), console::say);
            }
            file.keep();
        }
        return ExitCodes.FINE;
    }

    private void timeline(OpenJournal open, NewFile file) throws IOException {
        long first = position(open, from, "start");
        long last = position(open, to, "end");
        if (first > last) {
            throw new CommandFailure("--from " + first + " lies after --to " + last);
        }
        PerfettoTrace.write(
                open.target(), open.debugger().symbols(), first, last, Channels.newOutputStream(file.channel()));
    }

    private static long position(OpenJournal open, @Nullable String text, String otherwise) {
        return Positions.parse(
                text != null ? text : otherwise,
                open.journal().start(),
                open.journal().end());
    }
}
