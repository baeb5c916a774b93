package dev.backstep.tests.control;

import dev.backstep.tests.support.Fixture;
import java.util.List;

/** Compiles a fixture from a description such as {@code clang -gdwarf-4 -O2}. */
final class Builds {
    private Builds() {}

    static Fixture of(String name, String build) {
        List<String> words = List.of(build.split(" ", -1));
        return Fixture.compileWith(
                words.get(0), "control/" + name, words.subList(1, words.size()).toArray(String[]::new));
    }
}
