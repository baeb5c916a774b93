package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Fixture;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ThreadsTest {
    private final Fixture program = Builds.of("family.c", "gcc -pthread");

    private Prompt open(String mode) {
        return new Prompt(program.record("--mode", mode));
    }

    @Test
    void replayOpensInTheChildThatCrashed() {
        try (Prompt prompt = open("full")) {
            assertEquals("main:" + program.lineOf("@crash"), prompt.frames());
            assertThat(prompt.run("info inferiors"))
                    .containsPattern("\n  1 +process \\d+ .*\n\\* 2 +process \\d+ .*family\n");
            assertThat(prompt.run("inferior 1")).contains("[Switching to inferior 1 ", "[Switching to thread 1 ");
            assertEquals(List.of(0L, 11L), List.of(prompt.number("results[0]"), prompt.number("results[1]")));
            assertEquals("Unknown thread 2.", prompt.refusal("thread 2"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "btrace"})
    void aBreakpointAppliesInEveryThreadAndProcess(String mode) {
        try (Prompt prompt = open(mode)) {
            prompt.run("goto start", "break work");
            List<Integer> threads = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                assertThat(prompt.run("continue")).contains(" hit Breakpoint 1, work (");
                threads.add(prompt.debugger.thread());
            }
            assertThat(threads).containsExactlyInAnyOrder(2, 3, 4);
            assertThat(prompt.run("continue")).contains("Thread 4 received signal SIGSEGV");
            prompt.run("goto end");
            for (int i = 2; i >= 0; i--) {
                prompt.run("reverse-continue");
                assertEquals(threads.get(i), prompt.debugger.thread());
            }
            assertThat(prompt.run("delete", "goto start", "break work thread 3", "continue"))
                    .contains("Thread 3 hit");
            assertThat(prompt.run("info threads")).containsPattern("\n\\* 3 +Thread \\d+\\.\\d+ +work \\(");
            assertThat(prompt.run("thread apply all backtrace")).contains("\nThread 1 (", " in main (", " in worker (");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "btrace"})
    void stepsFollowTheSelectedThreadWhileOthersRun(String mode) {
        try (Prompt prompt = open(mode)) {
            prompt.run("goto start", "tbreak " + program.at("@begin"), "continue");
            long begin = prompt.position();
            assertEquals(program.lineOf("@joined"), prompt.lineAfter("next 6"));
            prompt.run("reverse-next 6");
            assertEquals(begin, prompt.position());
            prompt.run("tbreak worker thread 2", "continue", "bookmark worker");
            assertEquals(program.lineOf("@work"), prompt.lineAfter("step 2"));
            assertEquals(2, prompt.debugger.thread());
            assertThat(prompt.run("next 20")).containsPattern("\\[Thread \\d+\\.\\d+ exited]");
            assertThat(prompt.run("goto worker", "reverse-step")).contains("begins here]");
        }
    }

    @Test
    void forkAndExecAreCaughtBothWays() {
        try (Prompt prompt = open("full")) {
            assertThat(prompt.run("goto start", "catch fork", "catch exec", "continue"))
                    .contains("Catchpoint 1 (forked process ");
            assertThat(prompt.run("continue")).contains("Catchpoint 2 (exec'd " + program.binary() + ")");
            assertThat(prompt.run("reverse-continue")).contains("Catchpoint 1 (forked process ");
        }
    }
}
