package dev.backstep.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.backstep.cli.Console;
import dev.backstep.cli.Main;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs backstep, with a temporary home and cache folder: through its launcher, or in this JVM. */
public final class Backstep {
    /** The checkout. */
    public static final Path ROOT = Path.of(System.getProperty("backstep.root")).toAbsolutePath();

    public static final Path LAUNCHER = ROOT.resolve("bin/backstep");
    private static final Path HOME = Scratch.folder();
    /** The build names one cache folder for all of its JVMs. */
    private static final Path CACHE = System.getProperty("backstep.test.cache") == null
            ? Scratch.folder()
            : Path.of(System.getProperty("backstep.test.cache"));

    /** The variables that name these folders. */
    public static final Map<String, String> FOLDERS =
            Map.of("BACKSTEP_HOME", HOME.toString(), "XDG_CACHE_HOME", CACHE.toString());

    private Backstep() {}

    /** The launcher with these arguments, not yet started. */
    public static Run command(Object... arguments) {
        return isolated(Run.of(LAUNCHER, arguments));
    }

    /** Gives the temporary folders to a command that will start backstep itself. */
    public static Run isolated(Run run) {
        FOLDERS.forEach(run::env);
        return run;
    }

    /** Runs the launcher. Anything that traces a program needs this. */
    public static Result run(Object... arguments) {
        return command(arguments).run();
    }

    /** Runs a subcommand in this JVM, which saves a second. */
    public static Result call(Object... arguments) {
        return callWith(Map.of(), "", arguments);
    }

    /** As {@link #call}, with more environment variables and with standard input. */
    public static Result callWith(Map<String, String> variables, String input, Object... arguments) {
        return callHearing(new ByteArrayOutputStream(), variables, input, Run.words(arguments));
    }

    static Result callHearing(
            ByteArrayOutputStream err, Map<String, String> variables, String input, List<String> words) {
        Map<String, String> environment = new HashMap<>(System.getenv());
        environment.putAll(FOLDERS);
        environment.putAll(variables);
        var out = new ByteArrayOutputStream();
        var console = new Console(
                new ByteArrayInputStream(input.getBytes(UTF_8)),
                new PrintStream(out, false, UTF_8),
                new PrintStream(err, true, UTF_8),
                environment,
                false);
        String command = "backstep " + String.join(" ", words);
        int exitCode = assertTimeoutPreemptively(
                Run.DEADLINE,
                () -> Main.run(console, words.toArray(String[]::new)),
                () -> new Result(command, -1, out.toByteArray(), err.toByteArray()).toString());
        return new Result(command, exitCode, out.toByteArray(), err.toByteArray());
    }

    /** Runs prompt commands on a journal, in batch and in this JVM. */
    public static Result replay(Path journal, String... commands) {
        return call("replay", journal, "--batch", Run.withEx(commands));
    }

    /** Runs prompt commands on a live program, in batch. */
    public static Result debug(Path program, String... commands) {
        return run("debug", "--batch", Run.withEx(commands), "--", program);
    }

    /** Records into a new journal. The arguments are those of {@code record}, less {@code -o}. */
    public static Recording record(Object... arguments) {
        Path journal = Scratch.path("journal");
        Result result = run("record", "-o", journal, arguments);
        if (!Files.isDirectory(journal) || result.exitCode() == 125) {
            throw new AssertionError("recording failed: " + result);
        }
        return new Recording(journal, result);
    }
}
