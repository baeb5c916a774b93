package dev.backstep.cli.report;

import dev.backstep.arch.syscall.Errno;
import dev.backstep.btrace.flow.History;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.report.Report.Output;
import dev.backstep.cli.report.Report.Turn;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** What led up to a position, read backwards from a journal's events and chunks without replaying anything. */
final class Past {
    private static final int OUTPUT_LINES = 20;
    private static final int OUTPUT_BYTES = 1 << 16;
    private static final int LINE_CHARACTERS = 400;
    private static final int CALLS = 12;

    /** Turns are exact in this many of the last segments, which must be decompressed for that. */
    private static final int EXACT_SEGMENTS = 64;

    /** A system call, and its return if it had one by then. */
    record Call(TimedEvent entry, Optional<TimedEvent> exit) {
        Event.SyscallEntered entered() {
            return (Event.SyscallEntered) entry.event();
        }

        Optional<Long> result() {
            return exit.map(timed -> ((Event.SyscallReturned) timed.event()).result());
        }
    }

    private final History history;
    private final Journal journal;
    private final long position;
    private final Secrets secrets;

    Past(History history, long position, Secrets secrets) {
        this.history = history;
        this.journal = history.journal();
        this.position = position;
        this.secrets = secrets;
    }

    long position() {
        return position;
    }

    /** Offers the events up to the position, newest first, until {@code wantsMore} declines. */
    private void backwards(long from, Predicate<TimedEvent> wantsMore) {
        Deadline deadline = new Deadline();
        for (int index = journal.segmentCount() == 0 ? -1 : journal.segmentAt(from);
                index >= 0 && !deadline.hasPassed();
                index--) {
            List<TimedEvent> events = journal.summary(index).eventCount() == 0 ? List.of() : history.events(index);
            for (int i = events.size() - 1; i >= 0; i--) {
                if (events.get(i).position() <= from && !wantsMore.test(events.get(i))) {
                    return;
                }
            }
        }
    }

    List<Call> lastCalls() {
        List<Call> calls = new ArrayList<>();
        Map<Integer, TimedEvent> returns = new HashMap<>();
        backwards(position, timed -> {
            if (timed.event() instanceof Event.SyscallReturned returned) {
                returns.put(returned.thread(), timed);
            } else if (timed.event() instanceof Event.SyscallEntered entered) {
                calls.add(new Call(timed, Optional.ofNullable(returns.remove(entered.thread()))));
            }
            return calls.size() < CALLS;
        });
        Collections.reverse(calls);
        return calls;
    }

    /** The latest signal of a thread that passes a test. */
    Optional<TimedEvent> lastSignal(int thread, Predicate<Event.Signal> wanted) {
        List<TimedEvent> found = new ArrayList<>();
        backwards(position, timed -> {
            if (timed.event() instanceof Event.Signal signal && signal.thread() == thread && wanted.test(signal)) {
                found.add(timed);
            }
            return found.isEmpty();
        });
        return found.stream().findFirst();
    }

    /** The call that was a thread's last instruction, and that has not given it a result. */
    Optional<Call> blockedCall(int thread) {
        long last = history.previousInstruction(thread, position);
        if (last < 0) {
            return Optional.empty();
        }
        Optional<TimedEvent> entry = history.eventsAt(last + 1).stream()
                .filter(timed -> timed.event() instanceof Event.SyscallEntered entered && entered.thread() == thread)
                .findFirst();
        if (entry.isEmpty()) {
            return Optional.empty();
        }
        List<TimedEvent> returns = new ArrayList<>();
        backwards(position, timed -> {
            if (timed.sequence() > entry.get().sequence()
                    && timed.event() instanceof Event.SyscallReturned returned
                    && returned.thread() == thread) {
                returns.add(timed);
            }
            return timed.sequence() > entry.get().sequence();
        });
        return Optional.of(new Call(entry.get(), returns.stream().findFirst()))
                .filter(call -> call.result().map(Errno::isInterruption).orElse(true));
    }

    /** The last lines of the whole run, each at the position of the write that ended it. */
    List<Output> output() {
        Deque<TimedEvent> writes = new ArrayDeque<>();
        int[] seen = new int[2];
        backwards(journal.end(), timed -> {
            if (timed.event() instanceof Event.Output write) {
                writes.addFirst(timed);
                seen[0] += write.bytes().length;
                seen[1] += (int) IntStream.range(0, write.bytes().length)
                        .filter(i -> write.bytes()[i] == '\n')
                        .count();
            }
            return seen[0] < OUTPUT_BYTES && seen[1] <= OUTPUT_LINES;
        });
        List<Output> lines = new ArrayList<>();
        for (int stream = 1; stream <= 2; stream++) {
            lines.addAll(lines(writes, stream));
        }
        lines.sort(Comparator.comparingLong(Output::position));
        return lines.subList(Math.max(0, lines.size() - OUTPUT_LINES), lines.size());
    }

    private List<Output> lines(Deque<TimedEvent> writes, int stream) {
        List<Output> lines = new ArrayList<>();
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        long at = 0;
        for (TimedEvent timed : writes) {
            if (timed.event() instanceof Event.Output write && write.stream() == stream) {
                at = timed.position();
                for (int i = Math.max(0, write.bytes().length - OUTPUT_BYTES); i < write.bytes().length; i++) {
                    if (write.bytes()[i] == '\n') {
                        lines.add(finished(line, at, stream));
                    } else {
                        line.write(write.bytes()[i]);
                    }
                }
            }
        }
        if (line.size() > 0) {
            lines.add(finished(line, at, stream));
        }
        return lines;
    }

    private Output finished(ByteArrayOutputStream line, long at, int stream) {
        String text = secrets.hideIn(TerminalText.decode(line.toByteArray()));
        line.reset();
        return new Output(at, stream, Stacks.cut(text, LINE_CHARACTERS));
    }

    /** Who ran when, oldest first. The last turns are exact. */
    List<Turn> turns() {
        List<Turn> turns = new ArrayList<>();
        int count = journal.segmentCount() == 0 ? 0 : journal.segmentAt(position) + 1;
        int exactFrom = count;
        for (int shared = 0;
                exactFrom > 0
                        && (shared < EXACT_SEGMENTS
                                || journal.summary(exactFrom - 1).threads().length <= 1); ) {
            shared += journal.summary(--exactFrom).threads().length > 1 ? 1 : 0;
        }
        for (int index = 0; index < count; index++) {
            Journal.Summary summary = journal.summary(index);
            if (index < exactFrom || summary.threads().length <= 1) {
                for (int thread : summary.threads()) {
                    add(
                            turns,
                            new Turn(thread, summary.start(), Math.min(position, summary.end()), index >= exactFrom));
                }
            } else {
                for (Chunk chunk : history.segment(index).chunks()) {
                    add(turns, new Turn(chunk.thread(), chunk.start(), Math.min(position, chunk.end()), true));
                }
            }
        }
        return turns;
    }

    private static void add(List<Turn> turns, Turn turn) {
        if (turn.end() <= turn.start()) {
            return;
        }
        Turn last = turns.isEmpty() ? null : turns.get(turns.size() - 1);
        if (last != null && last.thread() == turn.thread() && last.exact() == turn.exact()) {
            turns.set(turns.size() - 1, new Turn(turn.thread(), last.start(), turn.end(), turn.exact()));
        } else {
            turns.add(turn);
        }
    }
}
