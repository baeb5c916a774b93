package dev.backstep.tests.frames;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.dwarf.FileSource;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.tests.dwarf.StoredProgram;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The unwound stack must equal the calls that really were made, at every instruction of main and all it calls. */
class EveryInstructionTest {
    private static final String NO_TABLES = " -g0 -fno-asynchronous-unwind-tables";

    /** A call in progress: where it returns to, and the stack pointer before it. */
    private record Call(long returnAddress, long frameAddress) {}

    @ParameterizedTest
    @ValueSource(
            strings = {
                "gcc -O0 -DLIBRARY -Wl,-z,lazy",
                "clang -O2 -no-pie -DLIBRARY -fno-asynchronous-unwind-tables",
                "gcc -O0 -fcf-protection" + NO_TABLES,
                "gcc -O2" + NO_TABLES,
                "gcc -O2 -s -Wl,--export-dynamic-symbol=main" + NO_TABLES
            })
    void callersAndIdentityHold(String command) {
        List<String> words = List.of(command.split(" ", -1));
        Fixture fixture = Fixture.compileWith(
                words.get(0), "frames/shapes.c", words.subList(1, words.size()).toArray(String[]::new));
        Recording recording = fixture.record();
        try (Replayed run = new Replayed(recording, FileSource.NONE)) {
            run.target.seek(run.target.end() - 1);
            long main = run.stack().top().modules().entriesOf("main").get(0);
            run.target.seek(0);
            run.runTo(main);
            assertThat(walk(run)).isGreaterThan(150);
        }
    }

    private static int walk(Replayed run) {
        Frame main = run.stack().top();
        List<Call> calls =
                new ArrayList<>(List.of(new Call(main.returnAddress().orElseThrow(), stackPointer(run) + 8)));
        int count = 0;
        for (; !calls.isEmpty(); count++) {
            Stack stack = run.stack();
            long pc = stack.top().pc();
            assertThat(stack.frames(100))
                    .filteredOn(frame -> frame.kind() == Frame.Kind.NORMAL)
                    .extracting(frame ->
                            new Call(frame.returnAddress().orElse(0), frame.id().stackAddress()))
                    .as("at %s", stack.top().modules().label(pc).orElse(Long.toHexString(pc)))
                    .isEqualTo(calls);
            Disassembler.Line instruction = run.target
                    .architecture()
                    .disassembler()
                    .decode(stack.top().module().orElseThrow().code(pc, 15), pc);
            if (instruction.flow().isCall()) {
                calls.add(0, new Call(pc + instruction.length(), stackPointer(run)));
            } else if (instruction.flow() == Flow.RETURN) {
                calls.remove(0);
            }
            run.step();
        }
        return count;
    }

    private static long stackPointer(Replayed run) {
        return run.target
                .architecture()
                .registers()
                .sp()
                .value(run.target.registers(1).words());
    }

    @Test
    void withoutDebugInformationABreakpointFollowsTheFrameSetUp() {
        Fixture fixture = Fixture.compile("frames/shapes.c", "-g0", "-fcf-protection");
        StoredProgram program = new StoredProgram(fixture.binary());
        CodePlace place = program.map.resolveFunction("aligned").get(0);
        byte[] previous = place.module().code(place.address() - 3, 3);
        assertThat(HexFormat.of().formatHex(previous)).as("mov %rsp,%rbp").isEqualTo("4889e5");
    }
}
