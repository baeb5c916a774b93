package dev.backstep.btrace.calls;

import dev.backstep.btrace.calls.Activation.Kind;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.Transfers;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Follows every thread's call stack forwards through chunks and events. */
@SuppressWarnings("ReferenceEquality") // The rules return the very same stack when nothing changes.
final class CallTracker {
    /** Hears of stacks as they come and change. */
    interface Listener {
        /** The tracker had no stack for a thread, and has made its first. */
        default void born(int thread, Activation stack) {}

        /** From a position on, the thread has this stack. The address is where it has gone, or 0 after an event. */
        default void changed(int thread, long position, Activation before, Activation after, long address) {}
    }

    /** The stack of each thread that has been met and has not ended. */
    final Map<Integer, Activation> stacks = new HashMap<>();

    private final CallRules rules;
    private final IntFunction<@Nullable Activation> earlier;
    private final Listener listener;
    private final Map<Integer, Long> stackPointers = new HashMap<>();
    private final int pcWord;
    private final int spWord;

    /** {@code earlier} gives the stack that a thread has when the tracker first meets it, if that is known. */
    CallTracker(CallRules rules, IntFunction<@Nullable Activation> earlier, Listener listener) {
        this.rules = rules;
        this.earlier = earlier;
        this.listener = listener;
        pcWord = rules.code.architecture().registers().pcWord();
        spWord = rules.code.architecture().registers().spWord();
    }

    /** The events that change a stack also change registers, so they lie between their thread's chunks. */
    void segment(LoadedSegment segment) {
        List<TimedEvent> events = segment.segment().events();
        List<Chunk> chunks = segment.chunks();
        int next = 0;
        for (int index = 0; index < chunks.size(); index++) {
            Chunk chunk = chunks.get(index);
            // A chunk that only states registers may start a thread, which must come before that thread's first event.
            long upTo = chunk.instructions() == 0 ? chunk.start() - 1 : chunk.start();
            for (; next < events.size() && events.get(next).position() <= upTo; next++) {
                event(events.get(next).position(), events.get(next).event());
            }
            chunk(chunk, segment.transfers(), index);
        }
        for (TimedEvent rest : events.subList(next, events.size())) {
            event(rest.position(), rest.event());
        }
    }

    void event(long position, Event event) {
        int thread = rules.affectedBy(event);
        Activation before = thread == 0 ? null : known(thread);
        // The exec at position 0 only names the program, which may have been running for long.
        if (before != null && !(position == 0 && event instanceof Event.Exec)) {
            Activation after = rules.after(before, position, event);
            stacks.put(thread, after);
            listener.changed(thread, position, before, after, 0);
        }
    }

    void forget(int thread) {
        stacks.remove(thread);
        stackPointers.remove(thread);
    }

    void chunk(Chunk chunk, Transfers transfers, int index) {
        int thread = chunk.thread();
        Activation stack = known(thread);
        if (stack == null) {
            stack = firstStack(chunk);
            listener.born(thread, stack);
        }
        for (int i = transfers.first(index); i < transfers.first(index + 1); i++) {
            CodeBlock next = transfers.next(i);
            long target = next != null ? next.address() : chunk.last()[pcWord];
            Activation after = rules.after(stack, thread, transfers.position(i), transfers.block(i), target, next);
            if (after != stack) {
                listener.changed(thread, transfers.position(i), stack, after, target);
                stack = after;
            }
        }
        stacks.put(thread, stack);
        stackPointers.put(thread, chunk.last()[spWord]);
    }

    private @Nullable Activation known(int thread) {
        Activation stack = stacks.get(thread);
        return stack != null ? stack : earlier.apply(thread);
    }

    /** A forked process has the stack of the thread whose stack pointer it has. Any other new thread has its own. */
    private Activation firstStack(Chunk chunk) {
        int thread = chunk.thread();
        ProcessLife process = rules.timeline.process(rules.timeline.processOf(thread));
        if (process.parent() != 0) {
            for (Map.Entry<Integer, Long> other : stackPointers.entrySet()) {
                Activation stack = stacks.get(other.getKey());
                if (stack != null
                        && other.getValue() == chunk.first()[spWord]
                        && rules.timeline.processOf(other.getKey()) == process.parent()) {
                    return stack;
                }
            }
        }
        long started = rules.timeline.thread(thread).started();
        boolean seenToStart = started == chunk.start()
                && (started > 0 || rules.landmarks.isEntryPoint(thread, started, chunk.first()[pcWord]));
        return Activation.bottom(seenToStart ? Kind.FIRST : Kind.OUTERMOST_KNOWN, 0, chunk.start());
    }
}
