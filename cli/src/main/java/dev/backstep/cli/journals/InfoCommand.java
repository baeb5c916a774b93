package dev.backstep.cli.journals;

import com.google.gson.stream.JsonWriter;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.TerminalText;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "info",
        header = "Say what a journal holds.",
        footer = {"%nExamples:", "  backstep info", "  backstep info crash --json | jq .exit"})
public final class InfoCommand implements Subcommand {
    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(names = "--json", description = "Print one JSON object.")
    private boolean json;

    @Override
    public int run(Console console) throws IOException {
        Path folder = JournalArgument.folder(console, argument);
        try (Journal journal = Journals.open(folder)) {
            Timeline timeline = Timeline.of(journal);
            if (json) {
                console.out().println(json(folder, journal, timeline));
            } else {
                print(console.out(), folder, journal, timeline);
            }
        }
        return ExitCodes.FINE;
    }

    private static void print(PrintStream out, Path folder, Journal journal, Timeline timeline) {
        Header header = journal.header();
        long instructions = journal.end() - journal.start();
        row(out, "Journal", folder.toString());
        row(out, "Command", Descriptions.command(Descriptions.words(header)));
        row(out, "Folder", TerminalText.decode(header.folder()));
        row(out, "Recorded", Descriptions.time(header.created()));
        row(out, "Mode", Descriptions.mode(header) + ", " + header.architecture() + ", format " + journal.format());
        row(
                out,
                "Ended",
                journal.exit() == null ? "incomplete: the recording was cut short" : Descriptions.exit(journal.exit()));
        String seed = header.settings().get("seed");
        if (seed != null) {
            row(out, "Seed", seed);
        }
        row(
                out,
                "Instructions",
                String.format(
                        Locale.ROOT,
                        "%,d (positions %d to %d%s)",
                        instructions,
                        journal.start(),
                        journal.end(),
                        journal.start() > 0 ? "; earlier history was trimmed" : ""));
        row(out, "Size", Descriptions.bytes(journal.bytesOnDisk()));
        row(out, "Threads", Integer.toString(timeline.allThreads().size()));
        row(out, "Processes", Integer.toString(timeline.allProcesses().size()));
        for (ProcessLife process : timeline.allProcesses()) {
            ProcessInfo info = process.last().info();
            String exit = process.exit() == null ? "running" : Descriptions.exit(process.exit());
            out.printf(
                    Locale.ROOT,
                    "  %-4d pid %-8d %-9s %s%n",
                    info.number(),
                    info.pid(),
                    exit,
                    Descriptions.command(info.command()));
        }
    }

    private static void row(PrintStream out, String name, String value) {
        out.printf("%-14s%s%n", name + ":", TerminalText.line(value));
    }

    private static String json(Path folder, Journal journal, Timeline timeline) throws IOException {
        Header header = journal.header();
        StringWriter text = new StringWriter();
        JsonWriter out = new JsonWriter(text);
        out.setIndent("  ");
        out.beginObject().name("path").value(folder.toString()).name("format").value(journal.format());
        out.name("mode").value(Descriptions.mode(header)).name("arch").value(header.architecture());
        command(out, Descriptions.words(header));
        out.name("created").value(header.created().toString());
        out.name("start").value(journal.start()).name("end").value(journal.end());
        out.name("instructions")
                .value(journal.end() - journal.start())
                .name("bytes")
                .value(journal.bytesOnDisk());
        out.name("complete").value(journal.exit() != null);
        exit(out, journal.exit());
        String seed = header.settings().getOrDefault("seed", "");
        if (seed.matches("-?[0-9]{1,20}")) {
            out.name("seed").value(new BigInteger(seed));
        }
        out.name("threads")
                .value(timeline.allThreads().size())
                .name("processes")
                .beginArray();
        for (ProcessLife process : timeline.allProcesses()) {
            out.beginObject().name("pid").value(process.last().info().pid());
            command(out, process.last().info().command());
            exit(out, process.exit());
            out.endObject();
        }
        out.endArray().endObject();
        return text.toString();
    }

    private static void command(JsonWriter out, List<String> words) throws IOException {
        out.name("command").beginArray();
        for (String word : words) {
            out.value(word);
        }
        out.endArray();
    }

    /** An end that the journal does not hold is an empty object. */
    private static void exit(JsonWriter out, @Nullable Exit exit) throws IOException {
        out.name("exit").beginObject();
        if (exit != null) {
            switch (exit.kind()) {
                case CODE -> out.name("code").value(exit.value());
                case SIGNAL -> out.name("signal").value(Signals.name(exit.value()));
                case TIMEOUT -> out.name("timeout").value(true);
                case DETACHED -> out.name("detached").value(true);
            }
        }
        out.endObject();
    }
}
