package dev.backstep.btrace.search;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.flow.Addresses;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopCondition.Breakpoint;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Matches all the breakpoints of a move.  */
final class Breakpoints implements Matcher {

    private static final Set<Integer> FAULTS = Set.of(Signals.SIGILL, Signals.SIGBUS, Signals.SIGFPE, Signals.SIGSEGV);

    private final HistoryTarget target;
    private final History history;
    private final boolean forward;
    private final Addresses addresses;
    /** The breakpoints at each of the addresses. */
    private final Breakpoint[][] atAddress;

    /** The run of the last match, where the next search most likely starts. */
    private int latestRun;

    Breakpoints(HistoryTarget target, List<Breakpoint> breakpoints, boolean forward) {
        this.target = target;
        this.history = target.recorded();
        this.forward = forward;
        Map<Long, List<Breakpoint>> byAddress = new TreeMap<>();
        for (Breakpoint breakpoint : breakpoints) {
            byAddress
                    .computeIfAbsent(breakpoint.address(), unused -> new ArrayList<>())
                    .add(breakpoint);
        }
        addresses = new Addresses(history, byAddress.keySet().stream().mapToLong(address -> address));
        atAddress = byAddress.values().stream()
                .map(here -> here.toArray(Breakpoint[]::new))
                .toArray(Breakpoint[][]::new);
    }

    @Override
    public boolean mayMatch(int segment) {
        return history.journal().summary(segment).hasSignals()
                || segment == history.journal().segmentCount() - 1
                || target.mayRun(segment, addresses);
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        Journal.Summary summary = history.journal().summary(segment);
        long low = Math.max(summary.start(), forward ? from + 1 : limit);
        long high = Math.min(summary.end(), forward ? limit : from - 1);
        Match ran = low < summary.end() && low <= high
                ? run(history.segment(segment), low, Math.min(high, summary.end() - 1))
                : null;
        Match unrun = summary.hasSignals() ? fault(segment, low, high) : null;
        if (unrun == null && forward && low <= high && high == history.journal().end()) {
            unrun = atTheEnd(high);
        }
        if (ran == null || unrun == null) {
            return ran != null ? ran : unrun;
        }
        return ran.position() < unrun.position() == forward ? ran : unrun;
    }

    /** The nearest instruction with a breakpoint, of those that follow the positions from low to high. */
    private @Nullable Match run(LoadedSegment segment, long low, long high) {
        Trace trace = segment.trace();
        int step = forward ? 1 : -1;
        for (int run = trace.runAt(forward ? low : high, latestRun);
                run >= 0 && run < trace.runs() && trace.position(run) <= high && trace.position(run + 1) > low;
                run += step) {
            if (addresses.test(trace.blockId(run))) {
                CodeBlock block = trace.block(run);
                long start = trace.position(run);
                int first = (int) Math.max(0, low - start);
                int last = (int) Math.min(trace.length(run) - 1, high - start);
                for (int i = forward ? first : last; i >= first && i <= last; i += step) {
                    if (addresses.indexOf(block.address(i)) >= 0) {
                        Match match = match(
                                start + i,
                                segment.chunks().get(segment.chunkAt(start)).thread(),
                                block.address(i));
                        if (match != null) {
                            latestRun = run;
                            return match;
                        }
                    }
                }
            }
        }
        return null;
    }

    /** An instruction that kills its thread never runs. One whose fault is handled shows when it is tried again. */
    private @Nullable Match fault(int segment, long low, long high) {
        Match nearest = null;
        for (TimedEvent timed : history.events(segment)) {
            if (timed.event() instanceof Event.Signal signal
                    && signal.outcome() == Event.Outcome.FATAL
                    && signal.code() > 0
                    && FAULTS.contains(signal.number())
                    && timed.position() >= low
                    && timed.position() <= high) {
                Match match = match(timed.position(), signal.thread(), signal.interrupted());
                nearest = match != null && (nearest == null || !forward) ? match : nearest;
            }
        }
        return nearest;
    }

    /** Where a history stops with its thread alive, that thread is about to run an instruction too. */
    private @Nullable Match atTheEnd(long end) {
        int thread = history.runningThread(end);
        return history.timeline().thread(thread).ended() == Timeline.NEVER
                ? match(end, thread, history.pc(thread, end))
                : null;
    }

    private @Nullable Match match(long position, int thread, long address) {
        int index = addresses.indexOf(address);
        if (index < 0) {
            return null;
        }
        List<Hit> hits = new ArrayList<>(1);
        for (Breakpoint breakpoint : atAddress[index]) {
            if ((breakpoint.thread() == StopCondition.ANY || breakpoint.thread() == thread)
                    && (breakpoint.process() == StopCondition.ANY
                            || breakpoint.process() == history.timeline().processOf(thread))) {
                hits.add(Hit.of(breakpoint, thread));
            }
        }
        return hits.isEmpty() ? null : new Match(position, hits);
    }
}
