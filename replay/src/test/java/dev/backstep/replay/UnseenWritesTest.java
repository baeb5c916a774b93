package dev.backstep.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.journal.Event;
import dev.backstep.journal.Retention;
import dev.backstep.replay.index.IndexCache;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What replay shows where the journal lacks a write, or does not say when one happened. */
class UnseenWritesTest {
    private static final long DATA = 0x10_0000;
    private static final int UNAVAILABLE = -1;
    private static final StopCondition WATCH = new StopCondition.Watch(1, DATA, 1, false, true);

    private final List<Long> marks = new ArrayList<>();
    private HandmadeJournal out;
    private FullTarget target;

    @BeforeEach
    void start(@TempDir Path folder) {
        out = new HandmadeJournal(folder.resolve("journal"), Retention.DEFAULT);
        out.event(new Event.Mapped(1, DATA, 1 << 24, 3, false, 0, 0, ""));
    }

    @AfterEach
    void close() {
        target.close();
    }

    /** Lets time pass, in segments of its own if asked to, and notes a position in the middle. */
    private void pause(boolean apart) {
        for (int i = 0; i < 3; i++) {
            if (apart) {
                out.endSegment();
            }
            out.idle(1);
        }
        marks.add(out.position() - 3);
    }

    private List<Integer> valuesAtMarks() {
        target = new FullTarget(new History(out.finish()), IndexCache.NONE);
        return marks.stream().map(position -> valueAt(position, DATA)).toList();
    }

    private int valueAt(long position, long address) {
        target.seek(position);
        Bytes bytes = target.read(1, address, 1);
        return bytes.isComplete() ? bytes.data()[0] : UNAVAILABLE;
    }

    private void assertOneUnrecordedHit(long position) {
        assertThat(Moves.all(target, Direction.FORWARD, WATCH))
                .filteredOn(met -> met.hits().get(0).unrecorded())
                .extracting(StopEvent.Met::position)
                .containsExactly(position);
        assertThat(Moves.all(target, Direction.BACKWARD, WATCH).get(0))
                .matches(met ->
                        met.position() == position - 1 && met.hits().get(0).unrecorded());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLoadThatContradictsAnUnknownCallLeavesTheStretchUnavailable(boolean apart) {
        out.store(1, DATA, new byte[] {5, 6}, 3);
        pause(apart);
        out.event(new Event.UnknownWrites(1, 1, false, "ioctl"));
        pause(apart);
        out.load(1, DATA, new byte[] {9, 6});
        long seen = out.position();
        pause(apart);
        assertThat(valuesAtMarks()).containsExactly(5, UNAVAILABLE, 9);
        assertThat(valueAt(marks.get(1), DATA + 1)).isEqualTo(6);
        assertOneUnrecordedHit(seen);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFinalImageCanContradictToo(boolean apart) {
        out.event(new Event.UnknownWrites(1, 1, true, "io_uring"));
        out.store(1, DATA, new byte[] {5}, 1);
        marks.add(out.position());
        out.idle(1);
        pause(apart);
        out.endChunk();
        out.writer.finalImage(1, DATA, ByteBuffer.allocate(4096).put(0, (byte) 7));
        marks.add(out.position());
        assertThat(valuesAtMarks()).containsExactly(5, UNAVAILABLE, 7);
        assertOneUnrecordedHit(out.position());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOutsidersMemoryIsKnownBetweenLoadsThatAgree(boolean apart) {
        out.event(new Event.ObjectCreated(1, Event.ObjectCreated.UNKNOWN, true));
        out.event(new Event.Mapped(1, DATA, 4096, 1, true, 1, 0, "[vvar]"));
        for (int value : new int[] {1, 1, 2}) {
            pause(apart);
            out.load(1, DATA, new byte[] {(byte) value});
        }
        long seen = out.position();
        pause(apart);
        assertThat(valuesAtMarks()).containsExactly(UNAVAILABLE, 1, UNAVAILABLE, 2);
        assertOneUnrecordedHit(seen);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBlockedCallsBufferIsKnownOnlyWhereItWasLoaded(boolean apart) {
        out.store(1, DATA, new byte[] {5}, 1);
        for (int i = 0; i < 4; i++) {
            pause(apart);
        }
        marks.subList(0, 3).clear();
        long since = out.position();
        marks.add(since);
        pause(apart);
        out.load(1, DATA, new byte[] {8});
        marks.add(out.position());
        pause(apart);
        out.event(new Event.MemoryWritten(1, 1, DATA, new byte[] {8}, since, Event.Writer.SYSCALL));
        pause(apart);
        assertThat(valuesAtMarks()).containsExactly(5, 5, UNAVAILABLE, 8, 8, 8);
        assertThat(Moves.all(target, Direction.FORWARD, WATCH))
                .hasSize(2)
                .noneMatch(met -> met.hits().get(0).unrecorded());
    }

    @Test
    void aSegmentWithMillionsOfStoresIsReadInStretches() {
        for (int round = 1; round <= 3000; round++) {
            out.fill(1, DATA, new byte[] {(byte) (round % 100)}, 1 << 13);
            if (round % 1000 == 1) {
                marks.add(out.position());
            }
        }
        out.store(1, DATA + (1 << 23), new byte[] {4}, 1);
        assertThat(valuesAtMarks()).containsExactly(1, 1, 1);
        assertThat(valueAt(2 * 1234, DATA + 7001)).isEqualTo(34);
        target.seek(2 * 1234);
        byte[] all = target.read(1, DATA, 1 << 24).data();
        assertThat(new byte[] {all[0], all[(1 << 13) - 1], all[1 << 13], all[1 << 23]})
                .containsExactly(34, 34, 0, 0);
    }

    @Test
    void anInterruptEndsAMoveAndLeavesTheTargetReadable() {
        for (int i = 1; i <= 50; i++) {
            out.store(1, DATA, new byte[] {(byte) i}, 1);
            pause(true);
        }
        valuesAtMarks();
        target.seek(0);
        StopEvent stop = Moves.run(target, new Move(Direction.FORWARD, List.of(WATCH), met -> {
            target.interrupt();
            return false;
        }));
        assertThat(stop).isInstanceOf(StopEvent.Interrupted.class);
        assertThat(valueAt(marks.get(30), DATA + 4096)).isZero();
    }
}
