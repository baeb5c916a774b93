package dev.backstep.cli.record;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.JournalHome;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.linux.Caller;
import dev.backstep.linux.Launch;
import dev.backstep.linux.LaunchException;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.process.Schedule;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One run, from making its journal to keeping or discarding it.
 *
 * @param journal null if it was not kept
 * @param stopSignal the signal that told backstep to stop, or 0
 */
public record RecordedRun(
        Exit exit, long instructions, @Nullable Path journal, int stopSignal) {
    /**
     * What fills a journal. The last three are as {@link Watchdog} takes them.
     *
     * @param record runs to the end on the calling thread
     */
    public record Source(
            Header header,
            Function<JournalWriter, Exit> record,
            Consumer<Exit> stop,
            @Nullable IntConsumer forward,
            LongSupplier warmUpNanos) {
        public Source(
                Header header,
                Function<JournalWriter, Exit> record,
                Consumer<Exit> stop,
                @Nullable IntConsumer forward) {
            this(header, record, stop, forward, () -> 0);
        }
    }

    /** Runs a program on this machine. The settings go into the journal's header. */
    public static RecordedRun of(
            Launch.Program program,
            Recorder recorder,
            Schedule schedule,
            RecordOptions options,
            Map<String, String> settings,
            Console console) {
        byte[] folder = program.folder();
        Header header = header(
                options,
                program.command(),
                program.environment(),
                folder == null ? folderOf("self") : folder,
                settings);
        return of(
                new Source(
                        header,
                        journal -> recorder.record(program, journal, schedule),
                        recorder::stop,
                        recorder::forward,
                        recorder::warmUpNanos),
                options,
                console);
    }

    /** Attaches to a process. */
    public static RecordedRun of(int pid, Recorder recorder, RecordOptions options, Console console) {
        Header header = header(
                options,
                Caller.strings(ThreadStatus.file(pid, "cmdline")),
                Caller.strings(ThreadStatus.file(pid, "environ")),
                folderOf(Integer.toString(pid)),
                Map.of(Header.ATTACHED, Integer.toString(pid)));
        return of(
                new Source(
                        header, journal -> recorder.attach(pid, journal), recorder::stop, null, recorder::warmUpNanos),
                options,
                console);
    }

    public static RecordedRun of(Source source, RecordOptions options, Console console) {
        Path folder = options.output != null
                ? options.output
                : JournalHome.newJournal(console.environment(), source.header().command());
        try (Watchdog watchdog = new Watchdog(source.stop(), source.forward(), source.warmUpNanos());
                JournalWriter journal = Journals.create(folder, source.header(), options.retention())) {
            watchdog.startClock(options.timeout);
            Exit exit;
            try {
                exit = source.record().apply(journal);
            } catch (LaunchException e) {
                journal.discard();
                throw new CommandFailure(e.exitCode(), String.valueOf(e.getMessage()));
            }
            watchdog.runEnded();
            long instructions = journal.position();
            int signal = watchdog.signal();
            if (options.keep == RecordOptions.Keep.ON_FAILURE && exit.equals(Exit.code(0)) && signal == 0) {
                journal.discard();
                return new RecordedRun(exit, instructions, null, 0);
            }
            journal.finish(exit);
            return new RecordedRun(exit, instructions, folder, signal);
        }
    }

    /** The code with which a subcommand that stands in for the program exits. */
    public int exitCode() {
        return switch (exit.kind()) {
            case CODE -> exit.value();
            case SIGNAL -> ExitCodes.SIGNALLED + exit.value();
            case TIMEOUT -> ExitCodes.TIMED_OUT;
            case DETACHED -> ExitCodes.FINE;
        };
    }

    /** Says how the run ended and where its journal is, if one was kept. */
    public void announce(Console console) {
        if (journal != null) {
            console.say(String.format(
                    Locale.ROOT, "%s after %,d instructions; the journal is %s", ending(), instructions, journal));
        }
    }

    public String ending() {
        return switch (exit.kind()) {
            case CODE -> "exit code " + exit.value();
            case SIGNAL -> "killed by " + Signals.name(exit.value());
            case TIMEOUT -> "timed out";
            case DETACHED -> "detached";
        };
    }

    private static Header header(
            RecordOptions options,
            List<byte[]> command,
            List<byte[]> environment,
            byte[] folder,
            Map<String, String> more) {
        Map<String, String> settings = new HashMap<>(more);
        options.describe(settings);
        return new Header(
                options.mode, "x86_64", Recorder.features(), command, environment, folder, Instant.now(), settings);
    }

    static byte[] folderOf(String process) {
        try {
            return Files.readSymbolicLink(Path.of("/proc", process, "cwd"))
                    .toString()
                    .getBytes(StandardCharsets.UTF_8);
        } catch (IOException e) {
            return new byte[0];
        }
    }
}
