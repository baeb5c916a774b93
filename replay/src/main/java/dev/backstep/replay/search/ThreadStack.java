package dev.backstep.replay.search;

import dev.backstep.arch.Architecture;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.FrameExit;
import dev.backstep.engine.target.FrameExit.Delivery;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What following a thread's frames by its stack pointer needs to know of the thread and its architecture. */
final class ThreadStack {

    /** No signal trampoline has more instructions. */
    private static final int TRAMPOLINE_INSTRUCTIONS = 4;
    /** How many segments back a running handler's signal is looked for. */
    private static final int SIGNAL_SEGMENTS = 64;

    final int thread;
    private final int spWord;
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

    /** The stack pointer just before the call that made a frame. */
    long callerSp(long cfa) {
        return cfa - architecture.convention().frameAddressBias();
    }

    long spAt(long position) {
        return replay.registers(thread, position)[spWord];
    }

    boolean runsIn(int segment) {
        return history.journal().summary(segment).runs(thread);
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
        long left = TRAMPOLINE_INSTRUCTIONS;
        for (int segment : history.segmentsOf(thread, position)) {
            for (Chunk chunk : history.segment(segment).chunks()) {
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

    /** Whether any instruction of a block {@link FrameExit#replacesSp replaces} the stack pointer. */
    boolean replacesSp(int blockId) {
        return replacing.computeIfAbsent(blockId, id -> {
            CodeBlock block = history.code().block(id);
            for (int i = 0; i < block.count(); i++) {
                if (FrameExit.replacesSp(history.code().recipe(block.recipe(i)), spWord)) {
                    return true;
                }
            }
            return false;
        });
    }

    /** Whether two addresses lie in one mapping. */
    boolean areInOneMapping(long one, long other, long position) {
        int space = replay.space(thread, position);
        return Objects.equals(
                history.timeline().regionAt(space, position, one),
                history.timeline().regionAt(space, position, other));
    }
}
