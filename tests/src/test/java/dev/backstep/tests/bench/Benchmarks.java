package dev.backstep.tests.bench;

import dev.backstep.tests.support.Backstep;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The entry point of {@code bin/bench}. */
public final class Benchmarks {
    private static final String PACKAGE = Benchmarks.class.getPackageName();

    private Benchmarks() {}

    public static void main(String[] arguments) throws IOException {
        Map<String, String> classes = classesByName();
        Collection<String> chosen = arguments.length == 0 ? classes.keySet() : List.of(arguments);
        if (!classes.keySet().containsAll(chosen)) {
            System.out.println("Benchmarks: " + String.join(" ", classes.keySet()));
            System.exit(chosen.contains("--list") ? 0 : 2);
        }
        System.out.println(machine());
        Figures figures = new Figures();
        for (String name : chosen) {
            System.out.println("\n" + name);
            try {
                Class.forName(classes.get(name))
                        .asSubclass(Benchmark.class)
                        .getDeclaredConstructor()
                        .newInstance()
                        .run(figures);
            } catch (Exception | AssertionError e) {
                figures.fail(name, e);
            }
        }
        System.out.println("\n" + figures.misses() + " missed");
        System.exit(figures.misses() == 0 ? 0 : 1);
    }

    private static Map<String, String> classesByName() throws IOException {
        Map<String, String> classes = new TreeMap<>();
        try (var sources = Files.newDirectoryStream(
                Backstep.ROOT.resolve("tests/src/test/java/" + PACKAGE.replace('.', '/')), "*Bench.java")) {
            for (Path source : sources) {
                String stem = source.getFileName().toString().replace("Bench.java", "");
                classes.put(
                        stem.replaceAll("(?<=.)([A-Z])", "-$1").toLowerCase(Locale.ROOT),
                        PACKAGE + "." + stem + "Bench");
            }
        }
        return classes;
    }

    private static String machine() throws IOException {
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            String model = lines.filter(line -> line.startsWith("model name"))
                    .findFirst()
                    .orElse(": unknown CPU");
            return "%s, %d cores, Linux %s, Java %s"
                    .formatted(
                            model.substring(model.indexOf(':') + 2),
                                    Runtime.getRuntime().availableProcessors(),
                            System.getProperty("os.version"), System.getProperty("java.version"));
        }
    }
}
