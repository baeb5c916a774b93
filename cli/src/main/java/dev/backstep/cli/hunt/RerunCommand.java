package dev.backstep.cli.hunt;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.journals.Descriptions;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.record.RecordOptions;
import dev.backstep.cli.record.RecordedRun;
import dev.backstep.journal.Event;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.chaos.Follower;
import dev.backstep.recorder.kernel.LinuxKernel;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.remote.ForeignProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code backstep rerun}. */
@Command(
        header = "Run a journal's command again, with its arguments, folder, environment, input and schedule.",
        description = {
            "It runs whatever the journal says, so use it only on journals that you trust. The new run is recorded, by"
                    + " default with the journal's mode, method, window and timeout. Exit codes are those of record."
        },
        footer = {
            "%nExamples:",
            "  backstep rerun failure",
            "  backstep rerun failure --program build/fixed --keep on-failure"
        })
public final class RerunCommand implements Subcommand {
    @Parameters(paramLabel = "JOURNAL", description = "The journal of the run to repeat.")
    private String journalName = "";

    @Option(names = "--program", paramLabel = "FILE", description = "Run this in place of the journal's program.")
    private @Nullable Path replacement;

    @Mixin
    private RecordOptions options = new RecordOptions();

    @Spec
    private @Nullable CommandSpec spec;

    @Override
    public int run(Console console) throws IOException {
        RecordedRun run;
        try (Streams streams = new Streams()) {
            Map<String, String> settings = new HashMap<>();
            Launch.Program program;
            Schedule schedule;
            try (Journal journal = JournalArgument.open(console, journalName)) {
                Header header = journal.header();
                program = programOf(header, console);
                options.inherit(header, this::isGiven);
                schedule = options.isChaotic() ? options.schedule(settings) : follow(journal, settings, console);
                supplyInput(journal, streams, console);
                if (header.settings().containsKey(Streams.PIPED)) {
                    settings.put(Streams.PIPED, "true");
                    streams.pipeOutput(true);
                }
            }
            try (Recorder recorder = options.recorder(console, console::say)) {
                run = RecordedRun.of(streams.connect(program), recorder, schedule, options, settings, console);
            }
        }
        run.announce(console);
        return run.exitCode();
    }

    @Override
    public int failureCode() {
        return ExitCodes.BACKSTEP_FAILED;
    }

    private boolean isGiven(String option) {
        return spec != null && spec.commandLine().getParseResult().hasMatchedOption(option);
    }

    private Launch.Program programOf(Header header, Console console) {
        if (!header.architecture().equals("x86_64") || header.command().isEmpty()) {
            throw new CommandFailure(
                    failureCode(), "only a journal of an x86-64 program that ran on its own machine can be rerun");
        }
        List<byte[]> command = new ArrayList<>(header.command());
        List<String> shown = new ArrayList<>(Descriptions.words(header));
        if (replacement != null) {
            shown.set(0, replacement.toAbsolutePath().toString());
            command.set(0, shown.get(0).getBytes(UTF_8));
        }
        byte[] folder = header.folder();
        if (folder.length == 0 || Files.notExists(Path.of(new String(folder, UTF_8).replace('\0', '?')))) {
            console.say("the journal's folder " + TerminalText.line(folder) + " is not there, so this one stands in");
            folder = null;
        }
        Launch.Program program = new Launch.Program(command, header.environment(), folder, Map.of());
        if (ForeignProgram.of(program).isPresent()) {
            throw new CommandFailure(
                    failureCode(), shown.get(0) + " is not an x86-64 program, and only those can be rerun");
        }
        console.say(
                "running " + Descriptions.command(shown) + (folder == null ? "" : " in " + TerminalText.line(folder)));
        return program;
    }

    private Schedule follow(Journal journal, Map<String, String> settings, Console console) throws IOException {
        Long seed = RecordOptions.number(journal.header(), RecordOptions.SEED);
        if (seed != null) {
            settings.put(RecordOptions.SEED, seed.toString());
        }
        String before = journal.lastingEvents().stream()
                .map(TimedEvent::event)
                .filter(Event.Exec.class::isInstance)
                .map(exec -> new String(((Event.Exec) exec).path(), UTF_8))
                .findFirst()
                .orElse("");
        String now = replacement != null && Files.exists(replacement)
                ? replacement.toRealPath().toString()
                : before;
        return Follower.of(journal, seed, steering -> steering.moved(before, now), console::say);
    }

    private static void supplyInput(Journal journal, Streams streams, Console console) {
        for (TimedEvent timed : journal.lastingEvents()) {
            if (timed.event() instanceof Event.Input input) {
                streams.addInput(input.bytes());
            } else if (timed.event() instanceof Event.Attachment note
                    && note.key().equals(LinuxKernel.INPUT_CUT)) {
                console.say("the journal holds only the first part of the run's input");
            }
        }
    }
}
