package dev.backstep.tests.dwarf;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Once;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;

/** Builds the fixtures by shell recipes, each in a copy of their folder, since tools leave other files beside them. */
final class Builds {
    private static final String C = "layout.c other.c -o program";
    private static final String CPP = "classes.cc -o program";
    private static final Once<String, Path> BUILT = new Once<>();

    private Builds() {}

    /** Runs a recipe, in which $C and $CPP stand for the sources and the output. The result is shared. */
    static Path shared(String recipe) {
        return BUILT.get(recipe, () -> fresh(recipe));
    }

    static Path fresh(String recipe) {
        Path folder = Scratch.folder();
        Run.shell("set -e; cp \"$1\"/*.* .; " + recipe, Fixture.path("dwarf"))
                .env("C", C)
                .env("CPP", CPP)
                .in(folder)
                .run()
                .succeeded();
        return folder.resolve("program");
    }

    static int lineOf(String source, String marker) {
        return Fixture.lineOf(Fixture.path("dwarf/" + source), marker);
    }
}
