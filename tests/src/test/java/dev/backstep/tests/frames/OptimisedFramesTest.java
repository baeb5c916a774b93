package dev.backstep.tests.frames;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** At every instruction of an optimised program, frames agree with real GDB, and so does every value both can read. */
class OptimisedFramesTest {
    private static final Pattern VARIABLES = Pattern.compile("\\{(.*?)}");

    @ParameterizedTest
    @CsvSource({"gcc, -gdwarf-5", "gcc, -gdwarf-4", "clang, -gdwarf-5"})
    void agreeWithGdb(String compiler, String version) {
        Fixture fixture = Fixture.compileWith(compiler, "frames/optimised.c", "-O2", version, "-Wl,-z,now");
        List<String> theirs = Gdb.batch(fixture.binary(), "source " + Fixture.path("frames/walk.py"))
                .lines()
                .filter(line -> line.startsWith("stack "))
                .toList();
        List<String> ours = walk(fixture);
        assertThat(ours).hasSizeGreaterThan(100).hasSameSizeAs(theirs);
        int readByGdb = 0;
        int readByBoth = 0;
        for (int i = 0; i < ours.size(); i++) {
            assertThat(frames(ours.get(i))).as("instruction %d", i).isEqualTo(frames(theirs.get(i)));
            Map<String, String> values = values(ours.get(i));
            for (Map.Entry<String, String> expected : values(theirs.get(i)).entrySet()) {
                readByGdb++;
                if (values.containsKey(expected.getKey())) {
                    readByBoth++;
                    assertThat(values.get(expected.getKey()))
                            .as("%s in%n%s%n%s", expected.getKey(), ours.get(i), theirs.get(i))
                            .isEqualTo(expected.getValue());
                }
            }
        }
        assertThat(readByBoth).isGreaterThan(Math.max(200, readByGdb * 9 / 10));
    }

    @Test
    void aClobberedTypedefParameterShowsInTheFirstBacktrace() {
        Fixture fixture = Fixture.compileWith("gcc", "frames/optimised.c", "-O2", "-gdwarf-5", "-Wl,-z,now");
        assertThat(fixture.record().replay("break " + fixture.at("@forgotten"), "continue", "backtrace"))
                .containsPattern("#0  forgets \\(amount=(amount@entry=)?1234, ");
    }

    private static List<String> walk(Fixture fixture) {
        List<String> stacks = new ArrayList<>();
        try (Replayed run = new Replayed(fixture.record(), FileSource.DISK)) {
            run.runTo(run.stack().top().modules().entriesOf("main").get(0));
            long exit = run.stack().top().returnAddress().orElseThrow();
            for (Stack stack = run.stack(); stack.top().pc() != exit; run.step(), stack = run.stack()) {
                if (stack.top().module().orElseThrow().isExecutable()) {
                    stacks.add(stack.frames(100).stream()
                            .map(OptimisedFramesTest::describe)
                            .collect(Collectors.joining(" < ", "stack ", "")));
                }
            }
        }
        return stacks;
    }

    private static String describe(Frame frame) {
        boolean own = frame.module().orElseThrow().isExecutable();
        List<String> numbers = new ArrayList<>();
        if (own) {
            Stream.concat(frame.locals().stream(), frame.arguments().stream())
                    .forEach(bound -> addNumbers(
                            frame,
                            bound.variable().name(),
                            frame.typeOf(bound).strip(),
                            frame.locate(bound),
                            0,
                            numbers));
        }
        return frame.kind() + " " + (own ? frame.functionName().orElseThrow() : "library") + ":"
                + frame.line().map(SourceLine::line).orElse(0) + " {" + String.join(" ", numbers) + "}";
    }

    private static void addNumbers(
            Frame frame, String name, Type type, Location location, long offset, List<String> into) {
        type.members()
                .forEach(member -> addNumbers(
                        frame,
                        name + "." + member.name(),
                        member.type().strip(),
                        location,
                        offset + member.offset(),
                        into));
        Contents contents = type.kind() == Type.Kind.SIGNED ? frame.read(location, offset, (int) type.size()) : null;
        if (contents != null && contents.isComplete()) {
            into.add(name + "=" + Long.toUnsignedString(Words.toLong(contents.bytes(), ByteOrder.LITTLE_ENDIAN)));
        }
    }

    private static String frames(String stack) {
        return VARIABLES.matcher(stack).replaceAll("");
    }

    /** By level and name. */
    private static Map<String, String> values(String stack) {
        Map<String, String> values = new HashMap<>();
        List<String> levels =
                VARIABLES.matcher(stack).results().map(found -> found.group(1)).toList();
        for (int level = 0; level < levels.size(); level++) {
            for (String pair : levels.get(level).split(" ", -1)) {
                if (!pair.isEmpty()) {
                    values.put(
                            "#" + level + " " + pair.substring(0, pair.indexOf('=')),
                            pair.substring(pair.indexOf('=') + 1));
                }
            }
        }
        return values;
    }
}
