package dev.backstep.tests.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Fixture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WatchpointTest {
    private final Fixture program = Builds.of("watch.c", "gcc");
    private final Prompt prompt = new Prompt(program.record());

    @AfterEach
    void close() {
        prompt.close();
    }

    private void expect(String command, Object old, Object now) {
        assertThat(prompt.run(command)).contains("\nOld value = " + old + "\nNew value = " + now + "\n");
    }

    private void expectBack(Object old, Object now, String marker) {
        expect("reverse-continue", old, now);
        assertEquals(program.lineOf(marker), prompt.lineAfter());
    }

    @Test
    void onlyChangesStopAndALocalOfTheSameNameIsIgnored() {
        assertEquals("Hardware watchpoint 1: counter\n", prompt.run("goto start", "watch counter"));
        expect("continue", 0, 1);
        expect("continue", 1, 2);
        expect("continue", 2, 7);
        assertThat(prompt.run("continue")).contains("Program received signal SIGSEGV, Segmentation fault.");
        expectBack(7, 2, "@through-pointer");
        expectBack(2, 1, "@counter-2");
        expectBack(1, 0, "@counter-1");
    }

    @Test
    void aJumpInTimeRefreshesTheOldValue() {
        prompt.run("goto start", "watch counter if counter < 7", "goto end");
        expectBack(7, 2, "@through-pointer");
    }

    @Test
    void anExpressionFollowsItsPointersButALocationDoesNot() {
        prompt.run("start", "watch current->value");
        expect("continue", "<unreadable>", 1);
        expect("continue", 1, 10);
        prompt.run("bookmark one");
        expect("continue", 10, 2);
        expect("continue", 2, 20);
        expectBack(20, 2, "@value-2");
        expectBack(2, 10, "@point-2");
        prompt.run("delete", "goto one", "watch -l current->value");
        expect("continue", 10, 11);
    }

    @Test
    void aWideWriteTriggersOneByteAndItsNeighboursDoNot() {
        prompt.run("start", "watch *(unsigned char *)" + (prompt.number("(long)&word") + 3));
        expect("continue", "0 '\\000'", "5 '\\005'");
        assertThat(prompt.run("continue")).contains("SIGSEGV");
        expectBack("5 '\\005'", "0 '\\000'", "@straddle");
    }

    @Test
    void aLocalIsWatchedInItsOwnFrameUntilThatEnds() {
        prompt.run("goto start", "tbreak " + program.at("@local-1"), "continue", "watch local");
        expect("continue", 1, 2);
        expect("continue", 2, 4);
        prompt.run("bookmark late");
        assertThat(prompt.run("continue")).contains("Watchpoint 2 deleted because the program has left the block");
        assertThat(prompt.frames()).isEqualTo("main:" + program.lineOf("@call-scoped"));
        prompt.run("goto late", "watch local");
        expectBack(4, 2, "@local-2");
        expectBack(2, 1, "@local-1");
        assertThat(prompt.run("continue", "goto end", "reverse-stepi")).contains("Watchpoint 3 deleted");
    }

    @Test
    void readsAndAccessesStop() {
        prompt.run("start", "rwatch counter");
        assertThat(prompt.run("continue")).contains("Hardware read watchpoint 2: counter\n\nValue = 7\n");
        assertEquals(program.lineOf("@read"), prompt.lineAfter());
        assertThat(prompt.run("delete", "awatch counter", "reverse-continue")).contains("\nValue = 7\n");
        expectBack(7, 2, "@through-pointer");
    }

    @Test
    void theKernelsWritesStop() {
        assertThat(prompt.run("goto end", "watch message", "reverse-continue")).contains("Old value = \"kernel");
        assertThat(prompt.frames()).endsWith("main:" + program.lineOf("@kernel"));
    }

    @Test
    void aValueTooLargeToPrintShowsThePartThatChanged() {
        assertThat(prompt.run("goto end", "watch large", "reverse-continue")).contains("<large+150000>");
        assertEquals(program.lineOf("@large"), prompt.lineAfter());
    }

    @Test
    void aRegisterCanBeWatched() {
        prompt.run("start", "watch $rbp", "continue");
        assertThat(prompt.frames()).startsWith("shadow:");
    }

    @Test
    void whatCannotBeWatchedIsRefusedWithTheReason() {
        assertEquals("Cannot watch constant value `5'.", prompt.refusal("watch 5"));
        try (Prompt branches = new Prompt(program.record("--mode", "btrace"))) {
            assertThat(branches.refusal("watch counter")).contains("branch trace");
        }
    }

    @Test
    void anOldValueThatWasTrimmedAwayIsNotShownAsZero() {
        Fixture trimmed = Builds.of("trimmed.c", "gcc");
        try (Prompt late = new Prompt(trimmed.record("--last", "100k"))) {
            assertThat(late.run("break " + trimmed.at("@write"), "continue", "watch large", "continue"))
                    .contains("Old value = <unavailable>\nNew value = 6\n");
        }
    }
}
