package dev.backstep.cli.journals;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Json;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.record.RecordOptions;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import java.io.IOException;
import java.io.PrintStream;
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
                console.out().print(Json.text(json(folder, journal, timeline)));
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
        String seed = header.settings().get(RecordOptions.SEED);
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

    private static JsonObject json(Path folder, Journal journal, Timeline timeline) {
        Header header = journal.header();
        JsonObject out = new JsonObject();
        out.addProperty("path", folder.toString());
        out.addProperty("format", journal.format());
        out.addProperty("mode", Descriptions.mode(header));
        out.addProperty("arch", header.architecture());
        out.add("command", json(Descriptions.words(header)));
        out.addProperty("created", header.created().toString());
        out.addProperty("start", journal.start());
        out.addProperty("end", journal.end());
        out.addProperty("instructions", journal.end() - journal.start());
        out.addProperty("bytes", journal.bytesOnDisk());
        out.addProperty("complete", journal.exit() != null);
        out.add("exit", json(journal.exit()));
        Long seed = RecordOptions.number(header, RecordOptions.SEED);
        if (seed != null) {
            out.addProperty("seed", seed);
        }
        out.addProperty("threads", timeline.allThreads().size());
        JsonArray processes = new JsonArray();
        for (ProcessLife process : timeline.allProcesses()) {
            JsonObject entry = new JsonObject();
            entry.addProperty("pid", process.last().info().pid());
            entry.add("command", json(process.last().info().command()));
            entry.add("exit", json(process.exit()));
            processes.add(entry);
        }
        out.add("processes", processes);
        return out;
    }

    private static JsonArray json(List<String> words) {
        JsonArray out = new JsonArray();
        words.forEach(out::add);
        return out;
    }

    /** An end that the journal does not hold is an empty object. */
    private static JsonObject json(@Nullable Exit exit) {
        JsonObject out = new JsonObject();
        if (exit != null) {
            switch (exit.kind()) {
                case CODE -> out.addProperty("code", exit.value());
                case SIGNAL -> out.addProperty("signal", Signals.name(exit.value()));
                case TIMEOUT -> out.addProperty("timeout", true);
                case DETACHED -> out.addProperty("detached", true);
            }
        }
        return out;
    }
}
