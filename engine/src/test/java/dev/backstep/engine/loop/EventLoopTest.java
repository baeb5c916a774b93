package dev.backstep.engine.loop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class EventLoopTest {
    private final EventLoop loop = new EventLoop();
    private final List<String> seen = new ArrayList<>();

    /** Behaves as the contract asks of a target. */
    private final class Source {
        final Queue<String> events = new ArrayDeque<>();
        Runnable onReady = this::deliver;
        final EventLoop.Handler handler = loop.register(() -> onReady.run());

        void add(String... more) {
            events.addAll(List.of(more));
            handler.mark();
        }

        void deliver() {
            handler.clear();
            seen.add(events.remove());
            if (!events.isEmpty()) {
                handler.mark();
            }
        }
    }

    private void drain() {
        for (int turns = 0; loop.runOnce(0); turns++) {
            assertTrue(turns < 100, "the loop never goes idle");
        }
    }

    @Test
    void anEventSurvivesWhenTheWakeUpIsSpentOnAnotherSource() {
        Source first = new Source();
        Source second = new Source();
        first.onReady = () -> (second.events.isEmpty() ? first : second).deliver();
        first.add("first");
        second.add("second");
        drain();
        assertEquals(List.of("second", "first"), seen);
    }

    @Test
    void aBusySourceStarvesNeitherAnotherSourceNorTasks() {
        Source busy = new Source();
        Source quiet = new Source();
        busy.onReady = () -> {};
        busy.add("never taken");
        quiet.add("thread 1", "thread 2");
        loop.post(() -> seen.add("task"));
        for (int turn = 0; turn < 5; turn++) {
            loop.runOnce(0);
        }
        assertEquals(List.of("thread 1", "task", "thread 2"), seen);
    }

    @Test
    void closingASourceWithAnEventInFlightLeavesTheOthersWorking() {
        Source closed = new Source();
        Source open = new Source();
        closed.add("dropped");
        open.add("kept");
        closed.handler.close();
        closed.add("late");
        drain();
        assertEquals(List.of("kept"), seen);
        assertFalse(loop.runOnce(0));
    }

    @Test
    void tasksFromAnotherThreadRunWhileATaskWaits() {
        loop.post(() -> {
            new Thread(() -> loop.post(() -> seen.add("inner"))).start();
            loop.runOnce(Long.MAX_VALUE);
            seen.add("outer");
        });
        loop.runOnce(0);
        assertEquals(List.of("inner", "outer"), seen);
    }
}
