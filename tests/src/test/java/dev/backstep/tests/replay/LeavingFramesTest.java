package dev.backstep.tests.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Where an activation begins and ends: in a full journal, asked from many places inside it, and in a live program. */
class LeavingFramesTest {
    private static final int PLACES = 40;
    private static final Fixture FIXTURE = Fixture.compile("replay/leaving.cpp", "-O2", "-Wl,-z,now");

    private static Recording recording;
    private static OpenJournal open;
    private static Debugger debugger;

    @BeforeAll
    static void open() {

        recording = FIXTURE.record();
        open = OpenJournal.open(recording.journal(), Backstep.FOLDERS, warning -> {});
        debugger = open.debugger();
    }

    @AfterAll
    static void close() {
        open.close();
    }

    @ParameterizedTest
    @CsvSource({
        "recursing, 1, main, 0,",
        "recursing, 2, recursing, 0,",
        "tail_calling, 1, main, 1,",
        "jumping, 2, main, 2,",
        "throwing, 2, main, 3,",
        "interrupted, 1, main, 4, -10",
        "returning_handler, 1, pthread_kill, 4,",
        "interrupted, 2, main, 5,",
        "jumping_handler, 1, main, 5,",
        "yielding, 1, coroutine, 6, -100"
    })
    void anActivationHasOneBeginningAndOneEnd(String function, int call, String landing, int done, Long sink) {
        debugger.goTo(open.journal().end());
        long entry = debugger.modules().entriesOf(function).get(0);
        debugger.goTo(0);
        for (int i = 0; i < call; i++) {
            debugger.search(Move.until(Direction.FORWARD, new StopCondition.Breakpoint(0, 0, entry)));
        }
        long entered = debugger.target().position();
        long cfa = debugger.frame().canonicalFrameAddress().orElseThrow();
        long left = leave(entered, 0, cfa, Direction.FORWARD);
        assertThat(debugger.evaluate("done").asLong()).isEqualTo(done);
        assertThat(debugger.stack().frames(3).stream()
                        .map(frame -> frame.functionName().orElse("")))
                .anyMatch(name -> name.contains(landing));
        if (sink != null) {
            assertThat(debugger.evaluate("sink").asLong()).isEqualTo(sink);
        }
        int asked = 0;
        for (long position = entered; position < left; position += 1 + (left - entered) / PLACES) {
            debugger.goTo(position);
            for (Frame frame : debugger.stack().frames(30)) {
                if (frame.kind() == Frame.Kind.NORMAL
                        && frame.canonicalFrameAddress().orElse(0) == cfa) {
                    int level = frame.activationsInside();
                    assertThat(leave(position, level, cfa, Direction.FORWARD))
                            .as("from %s", position)
                            .isEqualTo(left);
                    assertThat(leave(position, level, cfa, Direction.BACKWARD))
                            .as("from %s", position)
                            .isEqualTo(entered - 1);
                    asked++;
                    break;
                }
            }
        }
        assertThat(asked).isGreaterThan(2);
    }

    @ParameterizedTest
    @CsvSource({
        "break interrupted; run; continue; finish, state 5 2",
        "tbreak returning_handler; run; up 4; finish, state 4 13",
        "tbreak jumping_handler; run; finish, state 5 2",
        "tbreak yielding; run; finish, state 6 -100"
    })
    void aLiveProgramFinishesAcrossSignalStacksAndCoroutines(String script, String state) {
        String[] commands = (script + "; printf \"state %d %d\\n\", done, sink").split("; ", -1);
        assertThat(recording.replay(commands)).endsWith(state + "\n");
        assertThat(Backstep.debug(FIXTURE.binary(), commands).succeeded().out()).endsWith(state + "\n");
    }

    private static long leave(long from, int level, long cfa, Direction direction) {
        debugger.goTo(from);
        StopEvent stop = debugger.search(Move.until(direction, new StopCondition.LeavesFrame(1, level, cfa)));
        assertThat(stop).as("from %s", from).isInstanceOf(StopEvent.Met.class);
        return stop.position();
    }
}
