package dev.backstep.engine.target;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** A target's stop events that wait to be taken. It keeps the target's flag as {@link Target#reportTo} asks. */
public final class EventQueue {
    private final Deque<StopEvent> events = new ArrayDeque<>();
    private @Nullable ReadyFlag flag;

    public synchronized void reportTo(ReadyFlag ready) {
        flag = ready;
        markIfWaiting();
    }

    public synchronized void add(StopEvent event) {
        events.add(event);
        markIfWaiting();
    }

    public synchronized @Nullable StopEvent poll() {
        StopEvent event = events.poll();
        if (flag != null) {
            flag.clear();
        }
        markIfWaiting();
        return event;
    }

    private void markIfWaiting() {
        if (flag != null && !events.isEmpty()) {
            flag.mark();
        }
    }
}
