package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.tests.support.Fixture;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LongSearchTest {
    private static final int CALLS = 100_000;
    private final Fixture busy = Builds.of("busy.c", "gcc");
    private final Prompt prompt = new Prompt(busy.record(List.of(), List.of("" + CALLS)));
    private final Debugger debugger = prompt.debugger;

    @AfterEach
    void close() {
        prompt.close();
    }

    /** Runs something on the searching thread, in the middle of a search. */
    private void midway(Runnable action) {
        debugger.breakpoints().add(new CodeSpec.Function(null, "visit"), breakpoint -> {
            breakpoint.setCondition("i == 1000");
            breakpoint.setLog(context -> {
                action.run();
                return "";
            });
        });
    }

    @Test
    void aConditionThatIsFalseManyTimesIsPassedBothWays() {
        assertThat(prompt.run("break visit if i == " + (CALLS - 1), "continue"))
                .contains("visit (i=" + (CALLS - 1) + ")");
        assertThat(prompt.run("condition 1 i == 0", "reverse-continue")).contains("visit (i=0)");
    }

    @Test
    void aConditionSeesTheRightValuesAtEveryHitBothWays() {
        prompt.run("break visit if i > 0 && (sink != i - 1 || $rdi != i || (i % 20011 == 0 && main::count <= i))");
        assertThat(prompt.run("continue")).contains("exited normally");
        prompt.run("reverse-continue");
        assertEquals(debugger.target().start(), prompt.position());
    }

    @Test
    void nextAndUntilPassALoopOfManyCalls() {
        prompt.run("tbreak " + busy.at("@one-line"), "continue");
        long start = prompt.position();
        assertEquals(busy.lineOf("@for"), prompt.lineAfter("next"));
        assertEquals(CALLS - 1, prompt.number("sink"));
        prompt.run("reverse-next");
        assertEquals(start, prompt.position());
        assertEquals(busy.lineOf("@after-loop"), prompt.lineAfter("next 3", "until"));
    }

    @Test
    void anInterruptStopsAtAValidPosition() {
        midway(prompt.session::interrupt);
        assertThat(prompt.run("continue")).contains("Interrupted at position " + prompt.position());
        assertTrue(prompt.position() < debugger.target().end());
        assertThat(prompt.number("sink")).isBetween(999L, CALLS - 2L);
        assertThat(prompt.run("delete", "continue")).contains("exited normally");
    }

    @Test
    void aBreakpointCanBeAddedDuringASearch() {
        AtomicBoolean wasRunning = new AtomicBoolean();
        midway(() -> {
            CountDownLatch asked = new CountDownLatch(1);
            debugger.loop().post(() -> {
                wasRunning.set(debugger.isRunning());
                debugger.whilePaused(() ->
                        debugger.breakpoints().add(new CodeSpec.Line("busy.c", busy.lineOf("@body")), added -> {}));
                asked.countDown();
            });
            try {
                asked.await();
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        assertEquals(busy.lineOf("@body"), prompt.lineAfter("continue"));
        assertEquals(0, prompt.number("i"));
        assertTrue(wasRunning.get());
    }
}
