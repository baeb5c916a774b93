package dev.backstep.btrace.calls;

import dev.backstep.btrace.calls.Activation.Kind;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Every thread's call stack at every position. One pass goes forwards as far as has been asked for, and keeps each
 * thread's stack after each segment that changed it. Within a segment, stacks come from walking that segment again.
 */
public final class CallStacks {
    private static final int CACHED_SEGMENTS = 3;

    private static final class Quit extends CancellationException {
        private static final long serialVersionUID = 1L;

        Quit() {
            super("Quit");
        }
    }

    private record After(int segment, Activation stack) {}

    /** An outermost known activation of a thread. */
    private record Bottom(int thread, long position, int depth) {}

    private final History history;
    private final CallRules rules;
    private final CallTracker tracker;
    private final Map<Integer, Activation> firstStacks = new HashMap<>();
    private final Map<Integer, List<After>> kept = new HashMap<>();
    /** Where such activations turned out to return to. */
    private final Map<Bottom, Long> laterReturns = new HashMap<>();

    private final Map<Integer, Map<Integer, StackChanges>> cache = new LinkedHashMap<>(8, 1, true);
    private int passed;
    private volatile boolean interrupted;

    public CallStacks(History history) {
        this.history = history;
        rules = new CallRules(history.code(), history.timeline());
        firstStacks.putAll(StackNotes.decode(history.journal().notesAtStart()));
        tracker = new CallTracker(rules, thread -> before(thread, passed), new CallTracker.Listener() {
            @Override
            public void born(int thread, Activation stack) {
                firstStacks.put(thread, stack);
            }

            @Override
            public void changed(int thread, long position, Activation before, Activation after, long address) {
                if (before.parent() == null && after.depth() < before.depth() && address != 0) {
                    laterReturns.put(new Bottom(thread, before.position(), before.depth()), address);
                }
            }
        });
    }

    /** Ends the pass that is under way, if any, with a {@link CancellationException}. Its progress is kept. */
    public void interrupt() {
        interrupted = true;
    }

    public synchronized Activation at(int thread, long position) {
        int segment = history.journal().segmentAt(position);
        StackChanges changes = changes(segment, thread);
        return changes.stack(changes.indexAt(position));
    }

    /**
     * Where each caller goes on, innermost first. Callers from before the recording are included as far as the thread
     * returns to them later. A 0 stands for an unknown caller: those after it are not the function's own.
     */
    public synchronized long[] returnAddresses(int thread, long position) {
        LongStream.Builder addresses = LongStream.builder();
        Activation top = at(thread, position);
        for (; top.parent() != null; top = top.parent()) {
            addresses.add(top.kind() == Kind.FOREIGN ? 0 : top.returnAddress());
        }
        if (top.kind() == Kind.OUTERMOST_KNOWN) {
            passUpTo(history.journal().segmentCount());
            int depth = top.depth();
            for (Long address;
                    (address = laterReturns.get(new Bottom(thread, top.position(), depth))) != null;
                    depth--) {
                addresses.add(address);
            }
        }
        return addresses.build().toArray();
    }

    /** The lowest {@link Activation#level} that a thread reaches, or 0. */
    public synchronized int lowestLevel(int thread) {
        List<Integer> segments = history.segmentsOf(thread);
        passUpTo(segments.isEmpty() ? 0 : segments.get(0) + 1);
        Activation bottom = firstStacks.get(thread);
        while (bottom != null && bottom.parent() != null) {
            bottom = bottom.parent();
        }
        if (bottom == null || bottom.kind() == Kind.FIRST) {
            return 0;
        }
        passUpTo(history.journal().segmentCount());
        return laterReturns.keySet().stream()
                .filter(each -> each.thread() == thread)
                .mapToInt(each -> each.depth() - 1)
                .min()
                .orElse(bottom.depth());
    }

    public synchronized StackChanges changes(int segment, int thread) {
        Map<Integer, StackChanges> byThread = cache.get(segment);
        return byThread != null ? own(byThread, segment, thread) : changes(history.segment(segment), thread);
    }

    public synchronized StackChanges changes(LoadedSegment segment, int thread) {
        int index = segment.index();
        Map<Integer, StackChanges> byThread = cache.get(index);
        if (byThread == null) {
            passUpTo(index);
            if (passed == index) {
                pass(segment);
            }
            byThread = walk(segment);
            if (cache.size() == CACHED_SEGMENTS) {
                cache.remove(cache.keySet().iterator().next());
            }
            cache.put(index, byThread);
        }
        return own(byThread, index, thread);
    }

    private StackChanges own(Map<Integer, StackChanges> byThread, int segment, int thread) {
        return byThread.computeIfAbsent(thread, unused -> startingFrom(before(thread, segment)));
    }

    private static StackChanges startingFrom(@Nullable Activation stack) {
        return new StackChanges(stack != null ? stack : Activation.bottom(Kind.OUTERMOST_KNOWN, 0, -1));
    }

    private Map<Integer, StackChanges> walk(LoadedSegment loaded) {
        int segment = loaded.index();
        Map<Integer, StackChanges> byThread = new HashMap<>();
        CallTracker.Listener noting = new CallTracker.Listener() {
            private @Nullable StackChanges current;
            private int currentThread;

            @Override
            public void changed(int thread, long position, Activation before, Activation after, long address) {
                if (current == null || thread != currentThread) {
                    current = byThread.computeIfAbsent(thread, unused -> startingFrom(before(thread, segment)));
                    currentThread = thread;
                }
                current.add(position, after);
            }
        };
        new CallTracker(rules, thread -> before(thread, segment), noting).segment(loaded);
        return byThread;
    }

    /** A thread's stack as a segment starts, or its first if it starts later. */
    private @Nullable Activation before(int thread, int segment) {
        List<After> own = kept.getOrDefault(thread, List.of());
        int count = Ordered.countUpTo(own, After::segment, segment - 1L);
        return count > 0 ? own.get(count - 1).stack() : firstStacks.get(thread);
    }

    private void passUpTo(int segments) {
        interrupted = false;
        try (ReadAhead<LoadedSegment> ahead = history.transfers()) {
            while (passed < segments) {
                if (interrupted) {
                    throw new Quit();
                }
                pass(ahead.get(passed));
            }
        }
    }

    @SuppressWarnings("ReferenceEquality") // Equal activations may differ in their jump sites.
    private void pass(LoadedSegment segment) {
        tracker.segment(segment);
        tracker.stacks.forEach((thread, stack) -> {
            if (stack != before(thread, passed)) {
                kept.computeIfAbsent(thread, unused -> new ArrayList<>()).add(new After(passed, stack));
            }
        });
        for (TimedEvent timed : segment.segment().events()) {
            if (timed.event() instanceof Event.ThreadEnded ended) {
                tracker.forget(ended.thread());
            }
        }
        passed++;
    }
}
