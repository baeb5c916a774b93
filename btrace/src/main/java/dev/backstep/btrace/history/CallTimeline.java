package dev.backstep.btrace.history;

import dev.backstep.btrace.calls.Activation;
import dev.backstep.btrace.calls.CallStacks;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.btrace.history.FunctionNames.Function;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.TreeMap;

/**
 * Turns control flow into slices of time, one for each function that an activation runs. Each thread's slices nest
 * properly and come in order of position. A tail call ends one slice and begins another beside it.
 */
public final class CallTimeline {
    /** Hears of slices, and of the moments worth marking. */
    public interface Listener {
        void begin(int thread, long position, String function);

        /** Ends the thread's innermost slice. */
        void end(int thread, long position);

        /** A signal or a gap. */
        void mark(int thread, long position, Event event);
    }

    private record Slice(Activation activation, Function function) {}

    private static final class Track {
        final Deque<Slice> open = new ArrayDeque<>();
        long reached;
    }

    private final History history;
    private final CallStacks stacks;
    private final FunctionNames names;
    private final Listener listener;
    private final Map<Integer, Track> tracks = new TreeMap<>();

    public CallTimeline(History history, CallStacks stacks, FunctionNames names, Listener listener) {
        this.history = history;
        this.stacks = stacks;
        this.names = names;
        this.listener = listener;
    }

    /** Reports the history between two positions. */
    public void report(long from, long to) {
        int first = history.journal().segmentAt(from - 1);
        try (ReadAhead<LoadedSegment> ahead = history.transfers()) {
            for (int index = first; index <= history.journal().segmentAt(to); index++) {
                LoadedSegment segment = ahead.get(index);
                Deque<TimedEvent> events = new ArrayDeque<>(segment.segment().events());
                events.removeIf(timed -> timed.position() < from || timed.position() > to);
                for (int chunk = 0; chunk < segment.chunks().size(); chunk++) {
                    while (!events.isEmpty()
                            && events.getFirst().position()
                                    <= segment.chunks().get(chunk).start()) {
                        event(events.remove());
                    }
                    Stretch.cut(segment, chunk, stacks, names, stretch -> {
                        if (stretch.end() > from && stretch.start() < to) {
                            follow(stretch, Math.max(from, stretch.start())).reached = Math.min(to, stretch.end());
                        }
                    });
                }
                events.forEach(this::event);
            }
        }
        tracks.forEach((thread, track) -> close(
                thread,
                track,
                Math.max(
                        track.reached,
                        Math.min(to, history.timeline().thread(thread).ended()))));
    }

    private void event(TimedEvent timed) {
        if (timed.event() instanceof Event.Signal signal) {
            listener.mark(signal.thread(), timed.position(), signal);
        } else if (timed.event() instanceof Event.Gap gap) {
            close(gap.thread(), track(gap.thread()), timed.position());
            listener.mark(gap.thread(), timed.position(), gap);
        }
    }

    private Track follow(Stretch stretch, long position) {
        int thread = stretch.thread();
        Track track = track(thread);
        Deque<Slice> entered = new ArrayDeque<>();
        Function function = stretch.function();
        for (Activation frame = stretch.stack(), callee = null; frame != null; callee = frame, frame = frame.parent()) {
            while (!track.open.isEmpty() && isOver(track.open.getFirst(), frame, callee == null, function)) {
                track.open.pop();
                listener.end(thread, position);
            }
            if (!track.open.isEmpty() && track.open.getFirst().activation().isSameAs(frame)) {
                break;
            }
            // A signal's frame is left out while its handler runs, as it has run nothing yet.
            if (callee == null || callee.kind() != Activation.Kind.HANDLER) {
                entered.push(new Slice(frame, callee == null ? function : names.at(thread, position, callee.site())));
            }
            while (frame.parent() == null && !track.open.isEmpty()) {
                track.open.pop();
                listener.end(thread, position);
            }
        }
        for (Slice slice : entered) {
            track.open.push(slice);
            listener.begin(thread, position, slice.function().name());
        }
        return track;
    }

    private static boolean isOver(Slice slice, Activation frame, boolean innermost, Function running) {
        return slice.activation().isSameAs(frame)
                ? innermost && !slice.function().equals(running)
                : slice.activation().depth() >= frame.depth();
    }

    private void close(int thread, Track track, long position) {
        while (track.open.poll() != null) {
            listener.end(thread, position);
        }
    }

    private Track track(int thread) {
        return tracks.computeIfAbsent(thread, unused -> new Track());
    }
}
