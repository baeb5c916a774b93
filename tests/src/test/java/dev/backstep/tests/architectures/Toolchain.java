package dev.backstep.tests.architectures;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Debian's compiler, binutils and C library for each architecture. */
public enum Toolchain {
    X86_64("x86_64"),
    I386("i686"),
    AARCH64("aarch64"),
    RISCV64("riscv64"),
    S390X("s390x");

    private final String triplet;

    Toolchain(String cpu) {
        this.triplet = cpu + "-linux-gnu";
    }

    /** As journals name it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public Architecture architecture() {
        return Architectures.named(label(), Set.of("avx"));
    }

    public String tool(String name) {
        return triplet + "-" + name;
    }

    public Path sysroot() {
        return Path.of(this == X86_64 ? "/" : "/usr/" + triplet);
    }

    public Path library(String name) {
        return Path.of(Run.of(tool("gcc"), "-print-file-name=" + name)
                .run()
                .succeeded()
                .out()
                .strip());
    }

    /** Runs {@code record} with few environment variables, each of which costs the loader thousands of steps. */
    public static Recording record(String input, Map<String, Object> variables, Object... arguments) {
        Path journal = Scratch.path("journal");
        Run run = Backstep.command("record", "-o", journal, arguments).input(input);
        for (String name : System.getenv().keySet()) {
            run = name.matches("PATH|JAVA_HOME|BACKSTEP_.*|XDG_CACHE_HOME") ? run : run.env(name, null);
        }
        for (Map.Entry<String, Object> variable : variables.entrySet()) {
            run = run.env(variable.getKey(), variable.getValue());
        }
        return new Recording(journal, run.run());
    }

    public Fixture compileDynamic(String name, String... flags) {
        return Fixture.compileWith(tool("gcc"), "architectures/" + name, flags);
    }

    /** Static, which spares a slow recording the loader's work. */
    public Fixture compile(String name, String... flags) {
        return compileDynamic(
                name, Stream.concat(Stream.of(flags), Stream.of("-static")).toArray(String[]::new));
    }
}
