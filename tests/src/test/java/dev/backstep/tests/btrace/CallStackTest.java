package dev.backstep.tests.btrace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.btrace.BranchTraceTarget;
import dev.backstep.btrace.flow.History;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Call stacks from control flow alone must be those that the program's own unwinder found. */
@Timeout(120)
class CallStackTest {
    @ParameterizedTest
    @CsvSource({"g++, -O0, btrace", "g++, -O2, full", "clang++, -O2 -fno-plt, btrace", "g++, -O2 -static, btrace"})
    void agreeWithTheProgramsOwnBacktraces(String compiler, String flags, String mode) throws InterruptedException {
        Recording recording = Fixture.compileWith(compiler, "btrace/stacks.cpp", flags.split(" "))
                .record("--mode", mode);
        List<String> printed = recording.result().succeeded().lines();
        assertThat(printed).hasSize(16);
        assertThat(stacksAtProbes(recording, printed)).containsExactlyElementsOf(printed);
    }

    @Test
    void areWholeInATrimmedBranchTrace() throws InterruptedException {
        Recording recording =
                Fixture.compileWith("g++", "btrace/stacks.cpp", "-O0").record("--mode", "btrace", "--last", "1M");
        List<String> printed = recording.result().succeeded().lines().subList(14, 16);
        assertThat(stacksAtProbes(recording, printed)).containsExactlyElementsOf(printed);
    }

    /** In the program's own form, with the names that it printed. */
    private static List<String> stacksAtProbes(Recording recording, List<String> printed) throws InterruptedException {
        try (Journal journal = Journals.open(recording.journal());
                BranchTraceTarget target = new BranchTraceTarget(new History(journal))) {
            long probe = new Symbols(target, warning -> {})
                    .modules(1)
                    .entriesOf("probe")
                    .get(0);
            List<String> found = new ArrayList<>();
            Semaphore stopped = new Semaphore(0);
            target.reportTo(new ReadyFlag() {
                @Override
                public void mark() {
                    stopped.release();
                }

                @Override
                public void clear() {}
            });
            target.resume(new Move(Direction.FORWARD, List.of(new StopCondition.Breakpoint(0, 0, probe)), met -> {
                String name = found.size() < printed.size()
                        ? printed.get(found.size()).split(" ", -1)[0]
                        : "extra";
                found.add(Arrays.stream(target.callStack(met.thread()))
                        .mapToObj(Long::toHexString)
                        .collect(Collectors.joining(" ", name + " ", "")));
                return false;
            }));
            stopped.acquire();
            assertThat(target.nextEvent()).isInstanceOf(StopEvent.HistoryEnded.class);
            return found;
        }
    }
}
