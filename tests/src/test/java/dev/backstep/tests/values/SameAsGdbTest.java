package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real GDB runs a program forwards, backstep replays it, and both are asked the same. */
class SameAsGdbTest {
    @ParameterizedTest
    @CsvSource({
        "gcc, data.c, -gdwarf-5 -pie -fPIE",
        "gcc, data.c, -gdwarf-4 -no-pie",
        "clang, data.c, -gdwarf-5 -no-pie",
        "clang, data.c, -gdwarf-4 -pie -fPIE",
        "g++, classes.cc, -gdwarf-5 -std=c++17",
        "g++, classes.cc, -gdwarf-4 -std=c++17 -no-pie",
        "clang++, classes.cc, -gdwarf-5 -std=c++17 -fstandalone-debug",
    })
    void unoptimisedValuesReadTheSame(String compiler, String source, String flags) throws IOException {
        Fixture fixture = Fixture.compileWith(compiler, "values/" + source, flags.split(" "));
        List<String> commands = Files.readAllLines(Fixture.path("values/" + source.replaceFirst("\\..*", ".commands")));
        List<String> theirs = Transcript.ofGdb(fixture, fixture.at("@inspect"), commands);
        List<String> ours = Transcript.ofReplay(fixture, fixture.at("@inspect"), commands);
        List<String> differences = new ArrayList<>();
        for (int i = 0; i < commands.size(); i++) {
            if (!ours.get(i).equals(theirs.get(i))) {
                differences.add("\n" + commands.get(i) + "\n  gdb:  " + theirs.get(i) + "\n  ours: " + ours.get(i));
            }
        }
        assertThat(String.join("", differences)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"gcc, -gdwarf-5", "gcc, -gdwarf-4", "clang, -gdwarf-5", "clang, -gdwarf-4"})
    void optimisedValuesAgreeWhereBothCanReadThem(String compiler, String version) {
        Fixture fixture = Fixture.compileWith(compiler, "values/optimised.c", "-O2", version);
        List<String> commands = new ArrayList<>();
        for (int call = 0; call < 9; call++) {
            for (int level = 0; level < 3; level++) {
                commands.addAll(List.of("frame " + level, "info args", "info locals"));
            }
            commands.add("continue");
        }
        List<String> theirs = Transcript.ofGdb(fixture, "use", commands);
        List<String> ours = Transcript.ofReplay(fixture, "use", commands);
        int compared = 0;
        for (int i = 0; i < commands.size(); i++) {
            if (commands.get(i).startsWith("info")) {
                Map<String, String> own = variables(ours.get(i));
                for (var variable : variables(theirs.get(i)).entrySet()) {
                    assertThat(own).containsKey(variable.getKey());
                    // In clang's outer frames GDB trusts registers that a callee is free to change, and backstep does
                    // not.
                    boolean lost = compiler.equals("clang")
                            && !theirs.get(i - 1).startsWith("#0")
                            && own.get(variable.getKey()).contains("<optimized out>");
                    if (!variable.getValue().equals("<optimized out>") && !lost) {
                        assertThat(own).as("after %s", theirs.get(i - 1)).contains(variable);
                        compared++;
                    }
                }
            }
        }
        assertThat(compared).isGreaterThan(40);
    }

    private static Map<String, String> variables(String listing) {
        return listing.lines()
                .map(line -> line.split(" = ", 2))
                .filter(parts -> parts.length == 2)
                .collect(Collectors.toMap(parts -> parts[0], parts -> parts[1]));
    }
}
