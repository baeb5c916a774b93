package dev.backstep.replay.query;

import dev.backstep.btrace.flow.History;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Lists system calls, decoded, in the order in which they were made. */
public final class Syscalls {
    /** A call, at the instruction that makes it, and as {@code read(0, "abc", 512) = 3}. */
    public record Made(Site site, String text) {}

    private final Inquiry inquiry;
    private final History history;
    private final Journal journal;

    // A second pass runs ahead, to find how calls end that are still blocked at the end of their segment.
    private int passed;
    /** Each thread's unfinished call, as of that pass. */
    private final Map<Integer, Long> open = new HashMap<>();
    /** The returns of such calls, by the sequence number of their entry. */
    private final Map<Long, TimedEvent> lateReturns = new HashMap<>();

    public Syscalls(Inquiry inquiry) {
        this.inquiry = inquiry;
        history = inquiry.history();
        journal = inquiry.journal();
    }

    /** Hands over the calls that have one of some names, or all if none is given. */
    public void list(Set<String> names, Consumer<Made> out) {
        for (String name : names) {
            if (history.architecture().syscalls().number(name).isEmpty()) {
                throw new QueryException("Unknown system call \"" + name + "\".");
            }
        }
        long count = 0;
        for (int segment = 0; segment < journal.segmentCount(); segment++) {
            inquiry.reach(journal.summary(segment).start());
            List<TimedEvent> events = history.events(segment);
            for (int i = 0; i < events.size(); i++) {
                TimedEvent timed = events.get(i);
                if (timed.event() instanceof Event.SyscallEntered call
                        && (names.isEmpty()
                                || names.contains(
                                        history.architecture().syscalls().name(call.number())))) {
                    inquiry.check();
                    TimedEvent returned = returnOf(call, segment, events, i);
                    String text = SyscallText.of(inquiry, call, timed.position(), returned);
                    out.accept(new Made(inquiry.siteBefore(call.thread(), timed.position()), text));
                    count++;
                }
            }
        }
        if (count == 0) {
            throw new NothingFound("No such system call was made" + inquiry.scope() + ".");
        }
    }

    /** The text of the last call that a thread made, up to a position. Its result is shown if it has returned by then. */
    public static String latest(Inquiry inquiry, int thread, long position) {
        History history = inquiry.history();
        TimedEvent returned = null;
        for (int segment = inquiry.journal().segmentAt(position); segment >= 0; segment--) {
            inquiry.check();
            List<TimedEvent> events = history.events(segment);
            for (int i = events.size() - 1; i >= 0; i--) {
                TimedEvent timed = events.get(i);
                if (timed.position() <= position && threadOf(timed) == thread) {
                    if (timed.event() instanceof Event.SyscallEntered call) {
                        return SyscallText.of(inquiry, call, timed.position(), returned);
                    }
                    returned = timed.event() instanceof Event.SyscallReturned ? timed : returned;
                }
            }
        }
        return "a system call from before the kept history";
    }

    private @Nullable TimedEvent returnOf(Event.SyscallEntered call, int segment, List<TimedEvent> events, int index) {
        for (int i = index + 1; i < events.size(); i++) {
            if (threadOf(events.get(i)) == call.thread()) {
                return events.get(i).event() instanceof Event.SyscallReturned ? events.get(i) : null;
            }
        }
        if (passed < segment) {
            passed = segment;
            open.clear();
            lateReturns.clear();
        }
        long sequence = events.get(index).sequence();
        while (passed < journal.segmentCount()
                && (passed == segment || open.getOrDefault(call.thread(), -1L) == sequence)) {
            inquiry.check();
            pass(history.events(passed++));
        }
        return lateReturns.remove(sequence);
    }

    private void pass(List<TimedEvent> events) {
        for (TimedEvent timed : events) {
            Long entered = open.remove(threadOf(timed));
            if (timed.event() instanceof Event.SyscallEntered call) {
                open.put(call.thread(), timed.sequence());
            } else if (entered != null
                    && entered < events.get(0).sequence()
                    && timed.event() instanceof Event.SyscallReturned) {
                lateReturns.put(entered, timed);
            }
        }
    }

    /** The thread whose call an event starts or ends, or 0. */
    private static int threadOf(TimedEvent timed) {
        if (timed.event() instanceof Event.SyscallEntered call) {
            return call.thread();
        }
        if (timed.event() instanceof Event.SyscallReturned returned) {
            return returned.thread();
        }
        return timed.event() instanceof Event.ThreadEnded ended ? ended.thread() : 0;
    }
}
