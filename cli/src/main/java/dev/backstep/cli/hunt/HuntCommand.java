package dev.backstep.cli.hunt;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Quantities;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.Descriptions;
import dev.backstep.cli.record.RecordOptions;
import dev.backstep.cli.record.RecordedRun;
import dev.backstep.cli.report.Reports;
import dev.backstep.journal.Exit;
import dev.backstep.linux.Caller;
import dev.backstep.linux.Descriptor;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.chaos.Scout;
import dev.backstep.recorder.kernel.LinuxKernel;
import dev.backstep.recorder.remote.ForeignProgram;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code backstep hunt}. */
@Command(
        header = "Rerun a program under changing schedules until a run fails, and keep that one.",
        description = {
            "A non-zero exit, a signal or a timeout is a failure; give --timeout to catch hangs. Each run gets the same"
                    + " input, and its output goes only into its journal. Exits 1 if a run failed."
        },
        footer = {
            "%nExamples:",
            "  backstep hunt --runs 500 --timeout 5s -- ./queue_test",
            "  backstep hunt --for 10m --shard 2/8 --junit hunt.xml -o failure -- ./queue_test"
        })
public final class HuntCommand implements Subcommand {
    private static final long DEFAULT_RUNS = 1000;
    /** Input that pauses for this long is taken to have ended: a CI job's is often a pipe that nobody closes. */
    private static final int INPUT_WAIT_MILLIS = 1000;

    @Option(
            names = "--runs",
            paramLabel = "N",
            converter = Quantities.Count.class,
            description = "Stop after N runs. Default: 1000, unless --for is given.")
    private @Nullable Long runs;

    @Option(
            names = "--for",
            paramLabel = "DURATION",
            converter = Quantities.Time.class,
            description = "Start no run after this long (30s, 10m, 2h).")
    private @Nullable Duration limit;

    @Option(
            names = "--shard",
            paramLabel = "K/N",
            converter = Shard.Converter.class,
            description = "Try only the Kth of every N seeds. K may count from 0 or from 1.")
    private Shard shard = Shard.WHOLE;

    @Option(names = "--junit", paramLabel = "FILE", description = "Write the result as JUnit XML.")
    private @Nullable Path junit;

    @Mixin
    private RecordOptions options = new RecordOptions();

    @Parameters(paramLabel = "PROGRAM ARGS", description = "The program, and its arguments.")
    private List<String> command = new ArrayList<>();

    /** The last run of a hunt, which is its number of runs. */
    private record Outcome(long number, long seed, RecordedRun run) {}

    @Override
    public int run(Console console) throws IOException {
        if (command.isEmpty()) {
            throw new CommandFailure("name a program, as in: backstep hunt -- ./test");
        }
        Path results = junit == null ? null : junit.toAbsolutePath().getParent();
        if (junit != null && (results == null || !Files.isDirectory(results) || Files.isDirectory(junit))) {
            throw new CommandFailure("cannot write " + junit + ": name a file in a folder that exists");
        }
        options.keep = RecordOptions.Keep.ON_FAILURE;
        Progress progress = new Progress(console, new Descriptor(2).isTerminal());
        Outcome last = hunt(console, progress);
        RecordedRun run = last.run();
        if (run.stopSignal() != 0) {
            progress.say("stopped in run " + last.number() + "; all before it passed");
            run.announce(console);
            return ExitCodes.SIGNALLED + run.stopSignal();
        }
        String summary = String.format(
                Locale.ROOT, "no failure in %s (%.0f s)", Progress.runs(last.number()), progress.seconds());
        JunitFile.Failure failure = null;
        Path journal = run.journal();
        if (journal != null) {
            summary = String.format(
                    Locale.ROOT, "run %,d (seed %d) failed: %s", last.number(), last.seed(), run.ending());
            progress.say(summary);
            failure = new JunitFile.Failure(summary, explain(console, journal));
            console.out().print(failure.report());
        } else {
            progress.say(summary);
        }
        if (junit != null) {
            JunitFile.write(junit, Descriptions.command(command), progress.seconds(), summary, failure);
        }
        return failure == null ? ExitCodes.FINE : ExitCodes.NO;
    }

    @Override
    public boolean stopsAtFirstOperand() {
        return true;
    }

    private Outcome hunt(Console console, Progress progress) {
        long most = runs != null ? runs : limit != null ? Long.MAX_VALUE : DEFAULT_RUNS;
        Launch.Program program = Launch.Program.of(Caller.exactArguments(command));
        if (ForeignProgram.of(program).isPresent()) {
            throw new CommandFailure(command.get(0) + " is not an x86-64 program, and only those can be hunted");
        }
        Set<String> said = new HashSet<>();
        Scout scout = new Scout();
        try (Streams streams = new Streams();
                Recorder recorder = options.recorder(console, message -> {
                    if (said.add(message)) {
                        progress.say(message);
                    }
                })) {
            readInput(streams);
            streams.pipeOutput(false);
            for (long number = 1; ; number++) {
                long seed = shard.seed(options.seed == null ? 1 : options.seed, number - 1);
                Map<String, String> settings = Map.of(RecordOptions.SEED, Long.toString(seed), Streams.PIPED, "true");
                recorder.reset();
                RecordedRun run;
                try {
                    run = RecordedRun.of(
                            streams.connect(program), recorder, scout.next(seed), options, settings, console);
                } catch (CommandFailure e) {
                    throw new CommandFailure(String.valueOf(e.getMessage())); // not the exit code of a stand-in
                }
                boolean isOver = number >= most || (limit != null && progress.seconds() * 1000 >= limit.toMillis());
                if (isOver || run.stopSignal() != 0 || !run.exit().equals(Exit.code(0))) {
                    return new Outcome(number, seed, run);
                }
                progress.passed(number);
            }
        }
    }

    private static void readInput(Streams streams) {
        Descriptor input = new Descriptor(0);
        long total = 0;
        if (input.isTerminal()) {
            return;
        }
        for (byte[] bytes = input.read(INPUT_WAIT_MILLIS); bytes.length > 0; bytes = input.read(INPUT_WAIT_MILLIS)) {
            total += bytes.length;
            if (total > LinuxKernel.INPUT_LIMIT) {
                throw new CommandFailure(
                        "a hunt takes at most " + (LinuxKernel.INPUT_LIMIT >> 20) + " MB of standard input");
            }
            streams.addInput(bytes);
        }
    }

    private static String explain(Console console, Path journal) {
        String name = Descriptions.command(List.of(journal.toString()));
        return Reports.textOrReason(console, journal) + "\nDebug it:     backstep replay " + name
                + "\nRun it again: backstep rerun " + name + "\n";
    }
}
