package dev.backstep.tests.values;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.Console;
import dev.backstep.cli.Main;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;

/** What each of some commands printed, its errors included, in real GDB or on a journal. */
final class Transcript {
    private static final String MARK = "@@next@@";

    private Transcript() {}

    static List<String> ofGdb(Fixture fixture, String stop, List<String> commands) {
        String out = Gdb.command("gdb", List.of(fixture.binary()), script(stop, "run", commands))
                .env("LC_ALL", "C.UTF-8")
                .run()
                .out();
        // Its remarks on clang's debug information, and a variable that the compiler made.
        return sections(out.replaceAll("(warning: RTTI symbol|__vla_expr).*\n", ""), commands);
    }

    static List<String> ofReplay(Fixture fixture, String stop, List<String> commands) {
        var out = new ByteArrayOutputStream();
        var both = new PrintStream(out, true, UTF_8);
        var console = new Console(InputStream.nullInputStream(), both, both, Backstep.FOLDERS, false);
        List<String> words =
                new ArrayList<>(List.of("replay", fixture.record().journal().toString(), "--batch", "--at", "start"));
        for (String command : script(stop, "continue", commands)) {
            words.addAll(List.of("-ex", command));
        }
        Main.run(console, words.toArray(String[]::new));
        return sections(out.toString(UTF_8), commands);
    }

    private static String[] script(String stop, String start, List<String> commands) {
        List<String> script = new ArrayList<>(List.of("break " + stop, start));
        for (String command : commands) {
            script.add("echo " + MARK);
            script.add(command);
        }
        return script.toArray(String[]::new);
    }

    /** The stack and the libraries lie elsewhere in each run, and an error shifts the numbers of the history. */
    private static List<String> sections(String out, List<String> commands) {
        List<String> sections = List.of(out.replaceAll("0x7f[0-9a-f]{10}\\b", "0xHIGH")
                .replaceAll("\\$[0-9]+ = ", "")
                .split(MARK, -1));
        if (sections.size() != commands.size() + 1) {
            throw new AssertionError("not every command ran:\n" + out);
        }
        return sections.stream().skip(1).map(String::stripTrailing).toList();
    }
}
