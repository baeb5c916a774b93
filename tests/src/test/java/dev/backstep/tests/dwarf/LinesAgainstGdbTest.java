package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every address has the line, the row and the nest of functions that real GDB gives it. */
class LinesAgainstGdbTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "gcc -g $C",
                "gcc -gdwarf-3 -O2 $C",
                "clang -gdwarf-4 $C",
                "clang -gdwarf-5 -O2 $C",
                "gcc -g -O2 $C"
            })
    void addressesAndBreakpointsAgree(String recipe) {
        Path binary = Builds.shared(recipe);
        StoredProgram program = new StoredProgram(binary);
        List<String> printed = Gdb.batch(
                        binary,
                        describing(
                                program,
                                1,
                                "break sum",
                                "break other",
                                "break layout.c:" + Builds.lineOf("layout.c", "@return")))
                .lines()
                .toList();
        List<String> ours = describe(program, 1);
        assertThat(ours).hasSizeGreaterThan(50).isEqualTo(printed.subList(0, printed.size() - 3));
        assertThat(printed.subList(ours.size(), printed.size()))
                .zipSatisfy(
                        List.of(
                                program.map.resolveFunction("sum"),
                                program.map.resolveFunction("other"),
                                program.map.resolveLine("layout.c", Builds.lineOf("layout.c", "@return"))),
                        (String line, List<CodePlace> places) -> assertThat(line)
                                .contains(" at 0x"
                                        + Long.toHexString(places.get(0).address()) + ":"));
    }

    @Test
    @Tag("soak")
    void theCLibraryAgrees() {
        Path libc = Path.of("/usr/lib/x86_64-linux-gnu/libc.so.6");
        StoredProgram program = new StoredProgram(libc);
        Set<String> theirs = Gdb.batch(libc, describing(program, 7)).lines().collect(Collectors.toSet());
        List<String> ours = describe(program, 7);
        List<String> different =
                ours.stream().filter(line -> !theirs.contains(line)).toList();
        assertThat(ours).hasSizeGreaterThan(100_000);
        assertThat(different).isEmpty();
    }

    /** In C, GDB shows an internal alias such as __GI_abort where backstep shows the name in the source. */
    private static String gdbName(Subprogram function) {
        return Objects.requireNonNullElse(function.linkageName(), function.name());
    }

    private static String[] describing(StoredProgram program, int stride, String... more) {
        AddressRange text = program.module().text().orElseThrow();
        List<String> commands = new ArrayList<>(List.of(
                "source " + Fixture.path("dwarf/describe.py"),
                "python describe(" + text.start() + ", " + text.end() + ", " + stride + ")"));
        commands.addAll(List.of(more));
        return commands.toArray(String[]::new);
    }

    private static List<String> describe(StoredProgram program, int stride) {
        List<String> lines = new ArrayList<>();
        AddressRange text = program.module().text().orElseThrow();
        for (long pc = text.start(); pc < text.end(); pc += stride) {
            List<LoadedFunction> functions = program.map.functionsAt(pc);
            LineRow row = program.map.lineAt(pc).orElse(null);
            if (row != null && !functions.isEmpty()) {
                String nest = functions.stream()
                        .map(found -> gdbName(found.function()))
                        .collect(Collectors.joining(" < "));
                lines.add(String.format("%x %s from %x in %s", pc, row.sourceLine(), row.start(), nest));
            }
        }
        return lines;
    }
}
