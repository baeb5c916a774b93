package dev.backstep.tests.gdb;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.GdbServer;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The recording that most of these tests share, and stock GDB on a journal. */
final class Served {
    private static final Path FOLDER = Scratch.folder();
    /** Its binary and its library are deleted once it has been recorded. */
    static final Fixture STEPS = compileSteps();

    static final Recording FULL = Backstep.record("--", STEPS.binary());
    static final Recording BRANCH_TRACE = Backstep.record("--mode", "btrace", "--", STEPS.binary());

    static {
        Scratch.delete(STEPS.binary());
        Scratch.delete(FOLDER.resolve("libscale.so"));
    }

    private Served() {}

    /** GDB is given nothing but {@code target remote}. */
    static String gdb(Path journal, String... commands) {
        return gdb("gdb", journal, List.of(), commands);
    }

    static String gdb(String program, Path journal, List<?> options, String... commands) {
        GdbServer server = new GdbServer(journal, options);
        List<String> all =
                new ArrayList<>(List.of("set breakpoint pending on", "target remote 127.0.0.1:" + server.port()));
        all.addAll(List.of(commands));
        Result result =
                Gdb.command(program, List.of(), all.toArray(String[]::new)).run();
        server.finish().succeeded();
        return result.out();
    }

    /** How GDB shows a marked line of the shared program. */
    static String line(String marker) {
        return "\n" + STEPS.lineOf(marker) + "\t";
    }

    private static Fixture compileSteps() {
        Run.of("gcc", "-g", "-shared", "-fPIC", "-o", FOLDER.resolve("libscale.so"), Fixture.path("gdb/scale.c"))
                .run()
                .succeeded();
        return Fixture.compileIn(FOLDER, "gdb/steps.c", "-L.", "-lscale", "-Wl,-rpath," + FOLDER);
    }
}
