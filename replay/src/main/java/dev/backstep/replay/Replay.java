package dev.backstep.replay;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.index.Index;
import dev.backstep.replay.index.IndexCache;
import dev.backstep.replay.memory.Memory;
import dev.backstep.replay.memory.Traces;
import dev.backstep.replay.support.Cancellation;
import org.jspecify.annotations.Nullable;

/**
 * The registers and memory of a full journal at any position, and the caches that make them cheap near the last one
 * asked about. One thread at a time uses it.
 */
public final class Replay implements AutoCloseable {
    private final History history;
    private final Program program;
    private final Index index;

    private final Cancellation cancellation;
    /** Two, since a query goes to and fro between where calls begin and where they end. The first was used last. */
    private RegisterCursor cursor;

    private RegisterCursor otherCursor;
    private @Nullable Memory memory;
    private @Nullable Chunk latest;

    /** @param cancellation is polled during searches, which then end with a {@code CancellationException} */
    public Replay(History history, IndexCache cache, Cancellation cancellation) {
        this.history = history;
        this.cancellation = cancellation;
        program = new Program(history.journal(), history.code());
        index = new Index(program, this::space, cache);

        cursor = new RegisterCursor(program);
        otherCursor = new RegisterCursor(program);
    }

    public History history() {
        return history;
    }

    public Journal journal() {
        return history.journal();
    }

    public Program program() {
        return program;
    }

    public Index index() {
        return index;
    }

    public Memory memory() {
        if (memory == null) {
            Traces traces = new Traces(
                    program, this::space, segment -> history.segment(segment).segment());
            memory = new Memory(journal(), index, traces, cancellation);
        }
        return memory;
    }

    /** Drops what makes reads near the last ones cheap. */
    void forget() {
        latest = null;
        cursor = new RegisterCursor(program);
        otherCursor = new RegisterCursor(program);
        if (memory != null) {
            memory.forget();
        }
    }

    /** A thread's address space at a position. Any thread may ask. */
    public int space(int thread, long position) {
        return history.timeline().spaceOfThread(thread, position);
    }

    /** A thread's registers, in an array of the caller's own. */
    public long[] registers(int thread, long position) {
        return borrowRegisters(thread, position).clone();
    }

    /** A thread's registers, not to be changed, in an array that holds them until another position is asked about. */
    long[] borrowRegisters(int thread, long position) {
        Chunk chunk = latest;
        if (chunk == null || chunk.thread() != thread || position <= chunk.start() || position >= chunk.end()) {
            long[] snapshot = history.snapshot(thread, position);
            if (snapshot != null) {
                return snapshot;
            }
            chunk = position < journal().end() ? chunkAfter(position) : null;
            if (chunk == null || chunk.thread() != thread) {
                throw new JournalException(
                        "the journal holds no registers of thread " + thread + " at position " + position);
            }
        }
        return evaluatorAt(chunk, position).registers();
    }

    /** The chunk that runs the instruction after a position. */
    public Chunk chunkAfter(long position) {
        Chunk chunk = latest;
        if (chunk == null || position < chunk.start() || position >= chunk.end()) {
            LoadedSegment segment = history.segment(journal().segmentAt(position));
            int found = segment.chunkAt(position);
            chunk = found < 0 ? null : segment.chunks().get(found);
            if (chunk == null || position >= chunk.end()) {
                throw JournalException.damaged("no chunk holds position " + position);
            }
        }
        return chunk;
    }

    /** A mark from which an evaluator can go on, at a position of a chunk. */
    public Evaluator.Mark mark(Chunk chunk, long position) {
        return evaluatorAt(chunk, position).mark();
    }

    /** A mark some thousands of instructions before a position, which must lie after the chunk's start. */
    public Evaluator.Mark markBefore(Chunk chunk, long position) {
        return mark(chunk, position - 1 - (position - 1 - chunk.start()) % RegisterCursor.MIN_COARSE_STRIDE);
    }

    private Evaluator evaluatorAt(Chunk chunk, long position) {
        latest = chunk;
        if (!cursor.isNear(chunk, position)) {
            RegisterCursor left = cursor;
            cursor = otherCursor;
            otherCursor = left;
        }
        return cursor.at(chunk, position);
    }

    @Override
    public void close() {
        index.close();
    }
}
