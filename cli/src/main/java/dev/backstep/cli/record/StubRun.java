package dev.backstep.cli.record;

import dev.backstep.cli.Console;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.remote.RemoteRecorder;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A recording through a GDB remote stub, which is slow enough to need a progress line. */
final class StubRun implements LongConsumer {
    private static final long FIRST_LINE_NANOS = Duration.ofSeconds(2).toNanos();
    private static final long LONGEST_SILENCE_NANOS = Duration.ofSeconds(30).toNanos();

    private final Console console;
    private final long started = System.nanoTime();
    private long nextLine = FIRST_LINE_NANOS;

    private StubRun(Console console) {
        this.console = console;
    }

    /**
     * Records, and returns the exit code of {@code record}.
     *
     * @param emulated the program, if we started it; null for a stub that is someone else's
     */
    static int run(
            RemoteRecorder recorder,
            Launch.@Nullable Program emulated,
            RecordOptions options,
            boolean quiet,
            Console console) {
        Map<String, String> settings = new HashMap<>();
        options.describe(settings);
        settings.put("method", "step");
        settings.put("stub", emulated == null ? "remote" : "qemu");
        Header header = new Header(
                options.mode,
                recorder.architecture(),
                recorder.features(),
                recorder.command(),
                emulated == null ? List.of() : emulated.environment(),
                emulated == null ? new byte[0] : RecordedRun.folderOf("self"),
                Instant.now(),
                settings);
        LongConsumer progress = quiet ? instructions -> {} : new StubRun(console);
        RecordedRun.Source source = new RecordedRun.Source(
                header,
                journal -> recorder.record(journal, options.mode, console::say, progress),
                recorder::stop,
                emulated == null ? null : recorder::forward);
        RecordedRun run = RecordedRun.of(source, options, console);
        if (!quiet) {
            run.announce(console);
        }
        Exit later = recorder.unrecordedEnd();
        return (later == null ? run : new RecordedRun(later, 0, null, 0)).exitCode();
    }

    @Override
    public void accept(long instructions) {
        long elapsed = System.nanoTime() - started;
        if (elapsed >= nextLine) {
            nextLine = elapsed + Math.min(elapsed, LONGEST_SILENCE_NANOS);
            console.say(String.format(
                    Locale.ROOT,
                    "%,d instructions so far, %,.0f a second",
                    instructions,
                    instructions * 1e9 / elapsed));
        }
    }
}
