package dev.backstep.cli.record;

import dev.backstep.cli.Console;
import dev.backstep.cli.Folders;
import dev.backstep.cli.Quantities;
import dev.backstep.journal.Header;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.chaos.Chaos;
import dev.backstep.recorder.chaos.Steering;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** How to record a run: a picocli mixin. A subcommand may set other defaults before it is parsed. */
public final class RecordOptions {
    // Keys of a journal's settings.
    public static final String SEED = "seed";
    private static final String METHOD = "method";
    private static final String LAST = "last";
    private static final String TIMEOUT_MILLIS = "timeout-ms";

    /** Which runs leave a journal. */
    public enum Keep {
        ALWAYS,
        ON_FAILURE
    }

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "Where the journal goes. It must not exist yet. Default: a new folder in BACKSTEP_HOME.")
    public @Nullable Path output;

    @Option(
            names = "--mode",
            paramLabel = "full|btrace",
            converter = ModeWord.class,
            description = "Every change to registers and memory (the default), or control flow only.")
    public Mode mode = Mode.FULL;

    @Option(
            names = "--last",
            paramLabel = "N",
            converter = Quantities.Count.class,
            description = "Keep only the latest history, at least N instructions (500k, 100M, 2G).")
    public long last;

    @Option(
            names = "--max-size",
            paramLabel = "SIZE",
            converter = Quantities.Size.class,
            description = "Drop the oldest history past this size on disk. Default: 8G.")
    public long maxSize = Retention.DEFAULT.maxBytes();

    @Option(
            names = "--keep",
            paramLabel = "always|on-failure",
            converter = KeepWord.class,
            description = "With on-failure, a run that exits 0 leaves nothing behind.")
    public Keep keep = Keep.ALWAYS;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            converter = Quantities.Time.class,
            description = "End a hung run (500ms, 30s, 5m) and keep its journal.")
    public @Nullable Duration timeout;

    @Option(
            names = "--method",
            paramLabel = "translate|step",
            converter = MethodWord.class,
            description = "Translate the program's code (the default on x86-64), or run one instruction at a time.")
    public Recorder.Method method = Recorder.Method.TRANSLATE;

    @Option(names = "--chaos", description = "Vary the order in which threads and processes run, to bring out races.")
    public boolean chaos;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description =
                    "The seed for --chaos, which it implies; for hunt, the first seed. Default: a random one; for hunt, 1.")
    public @Nullable Long seed;

    public boolean isChaotic() {
        return chaos || seed != null;
    }

    /** The schedule that was asked for. Its seed is added to the settings. */
    public Schedule schedule(Map<String, String> settings) {
        if (!isChaotic()) {
            // Each slice ends with a stop, which is a large part of the cost where the log is not compressed or is
            // quick to walk.
            return new RoundRobin(
                    last > 0 || mode == Mode.BTRACE ? LogBuffers.BUFFER_BYTES : RoundRobin.USUAL_SLICE_BYTES);
        }
        long chosen = seed != null ? seed : ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE);
        settings.put(SEED, Long.toString(chosen));
        return new Chaos(chosen, Steering.NONE);
    }

    /** Takes from a journal whichever of the options that shaped its run were not given. */
    public void inherit(Header header, Predicate<String> isGiven) {
        Long window = number(header, LAST);
        Long millis = number(header, TIMEOUT_MILLIS);
        if (!isGiven.test("--mode")) {
            mode = header.mode();
        }
        if (!isGiven.test("--method")
                && word(Recorder.Method.STEP).equals(header.settings().get(METHOD))) {
            method = Recorder.Method.STEP;
        }
        if (last == 0 && window != null && window > 0) {
            last = window;
        }
        if (timeout == null && millis != null && millis > 0) {
            timeout = Duration.ofMillis(millis);
        }
    }

    /** A setting of a journal, or null if it has none that is a number. */
    public static @Nullable Long number(Header header, String key) {
        try {
            return Long.valueOf(header.settings().getOrDefault(key, ""));
        } catch (NumberFormatException e) {
            return null;
        }
    }

    /** Notes what {@link #inherit} reads. */
    void describe(Map<String, String> settings) {
        settings.put(METHOD, word(method));
        if (last > 0) {
            settings.put(LAST, Long.toString(last));
        }
        if (timeout != null) {
            settings.put(TIMEOUT_MILLIS, Long.toString(timeout.toMillis()));
        }
    }

    /** A recorder for these options, whose warnings go to {@code say}. */
    public Recorder recorder(Console console, Consumer<String> say) {
        Path cache = Folders.ofUser(console.environment(), "XDG_CACHE_HOME", ".cache")
                .resolve("translations");
        return new Recorder(mode, method, last > 0, cache, say);
    }

    public Retention retention() {
        return new Retention(last, maxSize, keep == Keep.ON_FAILURE);
    }

    /** A choice as the command line spells it. */
    static String word(Enum<?> choice) {
        return choice.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static <E extends Enum<E>> E choose(String text, E[] choices) {
        StringBuilder known = new StringBuilder();
        for (E choice : choices) {
            if (word(choice).equalsIgnoreCase(text)) {
                return choice;
            }
            known.append(known.isEmpty() ? "" : " or ").append(word(choice));
        }
        throw new TypeConversionException("'" + text + "' is not " + known);
    }

    static final class ModeWord implements ITypeConverter<Mode> {
        @Override
        public Mode convert(String text) {
            return choose(text, Mode.values());
        }
    }

    static final class KeepWord implements ITypeConverter<Keep> {
        @Override
        public Keep convert(String text) {
            return choose(text, Keep.values());
        }
    }

    static final class MethodWord implements ITypeConverter<Recorder.Method> {
        @Override
        public Recorder.Method convert(String text) {
            return choose(text, Recorder.Method.values());
        }
    }
}
