package dev.backstep.btrace.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Happening.Kind;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Matches a {@link StopCondition.Catch} of system calls or signals, which only the segments hold. */
final class EventCatcher implements Matcher {
    /** The number of a call that began before the kept history. */
    private static final int UNKNOWN_CALL = -1;

    private final History history;
    private final StopCondition.Catch condition;
    private final boolean forward;
    private int loaded = -1;
    private List<TimedEvent> events = List.of();

    EventCatcher(History history, StopCondition.Catch condition, boolean forward) {
        this.history = history;
        this.condition = condition;
        this.forward = forward;
    }

    static boolean catches(Kind kind) {
        return kind == Kind.SYSCALL_ENTRY || kind == Kind.SYSCALL_RETURN || kind == Kind.SIGNAL;
    }

    @Override
    public boolean mayMatch(int segment) {
        Journal.Summary summary = history.journal().summary(segment);
        return condition.kind() == Kind.SIGNAL ? summary.hasSignals() : summary.eventCount() > 0;
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        if (loaded != segment) {
            events = history.events(segment);
            loaded = segment;
        }
        int first = forward ? countUpTo(events, from) : countUpTo(events, from - 1) - 1;
        for (int i = first; i >= 0 && i < events.size(); i += forward ? 1 : -1) {
            if (isCaught(events.get(i).event())) {
                return matchAt(segment, events.get(i).position());
            }
        }
        return null;
    }

    private Match matchAt(int segment, long position) {
        Journal.Summary summary = history.journal().summary(segment);
        boolean inside = summary.start() < position && position < summary.end();
        List<Hit> hits = new ArrayList<>();
        for (TimedEvent timed : inside
                ? events.subList(countUpTo(events, position - 1), countUpTo(events, position))
                : history.eventsAt(position)) {
            if (isCaught(timed.event())) {
                Happening happening = describe(timed);
                hits.add(new Hit(condition, happening.thread(), happening, false));
            }
        }
        return new Match(position, hits);
    }

    private boolean isCaught(Event event) {
        return switch (condition.kind()) {
            case SYSCALL_ENTRY -> event instanceof Event.SyscallEntered;
            case SYSCALL_RETURN -> event instanceof Event.SyscallReturned;
            default -> event instanceof Event.Signal;
        };
    }

    private Happening describe(TimedEvent timed) {
        if (timed.event() instanceof Event.SyscallEntered call) {
            return new Happening(Kind.SYSCALL_ENTRY, call.thread(), call.number());
        }
        if (timed.event() instanceof Event.SyscallReturned call) {
            return new Happening(Kind.SYSCALL_RETURN, call.thread(), numberOfCall(call.thread(), timed));
        }
        Event.Signal signal = (Event.Signal) timed.event();
        return new Happening(Kind.SIGNAL, signal.thread(), signal.number());
    }

    /** The call was entered in a segment that the thread has a chunk in, or in the one after. */
    private int numberOfCall(int thread, TimedEvent returned) {
        List<Integer> own = history.segmentsOf(thread);
        for (int segment = history.journal().segmentAt(returned.position()); segment >= 0; segment--) {
            boolean near = history.journal().summary(segment).end() >= returned.position()
                    || Collections.binarySearch(own, segment) >= 0
                    || Collections.binarySearch(own, segment - 1) >= 0;
            List<TimedEvent> earlier = segment == loaded ? events : near ? history.events(segment) : List.of();
            for (int i = countUpTo(earlier, returned.position()) - 1; i >= 0; i--) {
                if (earlier.get(i).event() instanceof Event.SyscallEntered call
                        && call.thread() == thread
                        && earlier.get(i).sequence() < returned.sequence()) {
                    return call.number();
                }
            }
        }
        return UNKNOWN_CALL;
    }

    private static int countUpTo(List<TimedEvent> events, long position) {
        return Ordered.countUpTo(events, TimedEvent::position, position);
    }
}
