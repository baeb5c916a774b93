package dev.backstep.replay.search;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Step;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What following a thread's frames by its stack pointer needs to know of the thread and its architecture. */
final class ThreadStack {
    /** A handled signal: the stack pointer that it interrupted, and the one that its handler began with. */
    record Delivery(long interrupted, long entry) {
        boolean movesUp() {
            return isBelow(interrupted, entry);
        }
    }

    /** No signal trampoline has more instructions. */
    private static final int TRAMPOLINE_INSTRUCTIONS = 4;
    /** How many segments back a running handler's signal is looked for. */
    private static final int SIGNAL_SEGMENTS = 64;

    final int thread;
    final int spWord;
    /** How far a call lowers the stack pointer. */
    final long pushed;

    private final Replay replay;
    private final History history;
    private final Architecture architecture;
    private final Map<Integer, Boolean> replacing = new HashMap<>();

    ThreadStack(Replay replay, int thread) {
        this.replay = replay;
        this.thread = thread;
        history = replay.history();
        architecture = history.architecture();
        spWord = architecture.registers().spWord();
        pushed = architecture.convention().frameAtEntry().offset()
                - architecture.convention().frameAddressBias();
    }

    static boolean isBelow(long one, long other) {
        return Long.compareUnsigned(one, other) < 0;
    }

    /** The stack pointer just before the call that made a frame. */
    long callerSp(long cfa) {
        return cfa - architecture.convention().frameAddressBias();
    }

    long spAt(long position) {
        return replay.registers(thread, position)[spWord];
    }

    boolean runsIn(int segment) {
        for (int each : history.journal().summary(segment).threads()) {
            if (each == thread) {
                return true;
            }
        }
        return false;
    }

    boolean isDelivery(Event event) {
        return Handlers.isDelivery(event, thread);
    }

    boolean isSigreturn(Event event) {
        return Handlers.isSigreturn(history, event, thread);
    }

    /** The signal that is delivered at a position. */
    Delivery deliveryAt(long position) {
        long entry = spAt(position);
        long previous = history.previousInstruction(thread, position);
        History.ChunkAt before = previous < 0 ? null : history.latestChunk(thread, previous);
        return new Delivery(before == null ? entry : before.chunk().last()[spWord], entry);
    }

    /** The thread's latest handled signal, if it is recent. */
    @Nullable
    Delivery latestDelivery(long position) {
        int last = history.journal().segmentAt(position);
        for (int segment = last; segment >= Math.max(0, last - SIGNAL_SEGMENTS); segment--) {
            List<TimedEvent> events =
                    history.journal().summary(segment).hasSignals() ? history.events(segment) : List.of();
            for (int i = events.size() - 1; i >= 0; i--) {
                if (events.get(i).position() <= position
                        && isDelivery(events.get(i).event())) {
                    return deliveryAt(events.get(i).position());
                }
            }
        }
        return null;
    }

    /** If the thread is in a signal trampoline at a position, the position just after its sigreturn; otherwise -1. */
    long sigreturnAfter(long position) {
        List<Integer> segments = history.segmentsOf(thread);
        int found = Collections.binarySearch(segments, history.journal().segmentAt(position));
        long left = TRAMPOLINE_INSTRUCTIONS;
        for (int i = found >= 0 ? found : -found - 1; i < segments.size(); i++) {
            for (Chunk chunk : history.segment(segments.get(i)).chunks()) {
                if (chunk.thread() == thread && chunk.instructions() > 0 && chunk.end() > position) {
                    left -= chunk.end() - Math.max(position, chunk.start());
                    if (left < 0) {
                        return -1;
                    }
                    if (history.eventsAt(chunk.end()).stream().anyMatch(timed -> isSigreturn(timed.event()))) {
                        return chunk.end();
                    }
                }
            }
        }
        return -1;
    }

    /** Whether a block gives the stack pointer a value that does not come from the old one, as longjmp does. */
    boolean replacesSp(int blockId) {
        return replacing.computeIfAbsent(blockId, id -> {
            CodeBlock block = history.code().block(id);
            for (int i = 0; i < block.count(); i++) {
                List<Step> steps = history.code().recipe(block.recipe(i)).steps();
                if (has(steps, Op.SET) && !has(steps, Op.READ)) {
                    return true;
                }
            }
            return false;
        });
    }

    private boolean has(List<Step> steps, Op op) {
        return steps.stream().anyMatch(step -> step.op() == op && step.k() == spWord);
    }

    /** Whether two addresses lie in one mapping. */
    boolean areInOneMapping(long one, long other, long position) {
        int space = replay.space(thread, position);
        return Objects.equals(
                history.timeline().regionAt(space, position, one),
                history.timeline().regionAt(space, position, other));
    }
}
