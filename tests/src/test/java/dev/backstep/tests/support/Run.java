package dev.backstep.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** An external command with a deadline. Any argument that is a list or an array stands for its elements. */
public final class Run {
    /** Only a hang should reach it, however busy the machine. */
    public static final Duration DEADLINE = Duration.ofMinutes(5);

    private final ProcessBuilder builder;
    private Duration deadline = DEADLINE;

    private Run(List<String> command) {
        builder = new ProcessBuilder(command).redirectInput(new File("/dev/null"));
    }

    public static Run of(Object... command) {
        return new Run(words(command));
    }

    /** A bash script, whose arguments are {@code $1} and up. */
    public static Run shell(String script, Object... arguments) {
        return of("bash", "-c", script, "bash", arguments);
    }

    /** Whether a program is on the search path. */
    public static boolean available(String program) {
        return Stream.of(System.getenv("PATH").split(":", -1)).anyMatch(d -> Files.isExecutable(Path.of(d, program)));
    }

    public Run in(Path folder) {
        builder.directory(folder.toFile());
        return this;
    }

    /** Sets an environment variable, or removes it if the value is null. */
    public Run env(String name, Object value) {
        builder.environment().compute(name, (key, old) -> value == null ? null : value.toString());
        return this;
    }

    public Run input(String text) {
        return input(text.getBytes(UTF_8));
    }

    public Run input(byte[] bytes) {
        try {
            builder.redirectInput(Files.write(Scratch.path("stdin"), bytes).toFile());
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Leaves standard input open, for {@link Running#send}. */
    public Run interactive() {
        builder.redirectInput(ProcessBuilder.Redirect.PIPE);
        return this;
    }

    /** Sends standard error to standard output, in the order written. */
    public Run merged() {
        builder.redirectErrorStream(true);
        return this;
    }

    public Run within(Duration limit) {
        deadline = limit;
        return this;
    }

    /** Runs to the end. Past the deadline it kills the command and its descendants, and fails. */
    public Result run() {
        try (Running running = start()) {
            return running.finish();
        }
    }

    /** Starts the command in the background. */
    public Running start() {
        return new Running(builder, deadline);
    }

    static List<String> words(Object... items) {
        List<String> words = new ArrayList<>();
        for (Object item : items) {
            if (item instanceof Object[] array) {
                words.addAll(words(array));
            } else if (item instanceof List<?> list) {
                words.addAll(words(list.toArray()));
            } else {
                words.add(item.toString());
            }
        }
        return words;
    }

    /** Each command behind an {@code -ex}, as GDB and backstep take them. */
    static List<String> withEx(String... commands) {
        return Arrays.stream(commands)
                .flatMap(command -> Stream.of("-ex", command))
                .toList();
    }
}
