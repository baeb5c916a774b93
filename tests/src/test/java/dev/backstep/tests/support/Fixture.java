package dev.backstep.tests.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A test program from {@code fixtures/}, compiled on demand. Names are relative to that folder: {@code gdb/steps.c}. */
public record Fixture(Path source, Path binary) {
    private static final Path FOLDER = Backstep.ROOT.resolve("tests/src/test/resources/fixtures");
    private static final Map<String, String> COMPILERS =
            Map.of("c", "gcc", "S", "gcc", "s", "gcc", "cc", "g++", "cpp", "g++", "rs", "rustc");
    private static final Once<List<String>, Fixture> COMPILED = new Once<>();
    private static final Once<List<String>, Recording> RECORDED = new Once<>();

    /** The path of a file among the fixtures. */
    public static Path path(String name) {
        return FOLDER.resolve(name);
    }

    /** Compiles with gcc, g++ or rustc, with {@code -g} and then the flags. The result is shared: leave it as it is. */
    public static Fixture compile(String name, String... flags) {
        return compileWith(compilerOf(name), name, flags);
    }

    public static Fixture compileWith(String compiler, String name, String... flags) {
        return COMPILED.get(
                Run.words(compiler, name, flags), () -> build(compiler, path(name), Scratch.folder(), flags));
    }

    /** Copies the source into a folder and compiles it there, for a test that deletes or changes either file. */
    public static Fixture compileIn(Path folder, String name, String... flags) {
        try {
            Path copy = Files.copy(path(name), folder.resolve(path(name).getFileName()));
            return build(compilerOf(name), copy, folder, flags);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The number of the one line that holds a marker such as {@code @last-write}. */
    public int lineOf(String marker) {
        return lineOf(source, marker);
    }

    public static int lineOf(Path source, String marker) {
        try {
            List<String> lines = Files.readAllLines(source);
            Pattern whole = Pattern.compile(Pattern.quote(marker) + "(?![\\w-])");
            int[] found = IntStream.range(0, lines.size())
                    .filter(i -> whole.matcher(lines.get(i)).find())
                    .toArray();
            if (found.length != 1) {
                throw new AssertionError(marker + " is on " + found.length + " lines of " + source);
            }
            return found[0] + 1;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A marked line as {@code file:line}. */
    public String at(String marker) {
        return source.getFileName() + ":" + lineOf(marker);
    }

    /** Records the program with these record options. The journal is shared: leave it as it is. */
    public Recording record(String... options) {
        return record(List.of(options), List.of());
    }

    public Recording record(List<String> options, List<String> arguments) {
        List<String> words = Run.words(options, "--", binary, arguments);
        return RECORDED.get(words, () -> Backstep.record(words));
    }

    private static String compilerOf(String name) {
        return COMPILERS.get(name.substring(name.lastIndexOf('.') + 1));
    }

    /** The compiler runs in the source's folder, so flags may name its neighbours. */
    private static Fixture build(String compiler, Path source, Path folder, String... flags) {
        String name = source.getFileName().toString();
        Path binary = folder.resolve(name.substring(0, name.lastIndexOf('.')));
        Run.of(compiler, "-g", "-o", binary, name, flags)
                .in(source.getParent())
                .run()
                .succeeded();
        return new Fixture(source, binary);
    }
}
