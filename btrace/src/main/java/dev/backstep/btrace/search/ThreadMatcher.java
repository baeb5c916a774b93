package dev.backstep.btrace.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.timeline.ThreadLife;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal;
import org.jspecify.annotations.Nullable;

/** Matches a condition that depends on one thread's instructions, by going through that thread's chunks. */
abstract class ThreadMatcher implements Matcher {
    static final long NONE = -1;

    final History history;
    final int thread;
    final boolean forward;

    private final StopCondition condition;

    ThreadMatcher(History history, StopCondition condition, int thread, boolean forward) {
        this.history = history;
        this.condition = condition;
        this.thread = thread;
        this.forward = forward;
    }

    /** Travels between two positions of a chunk, which may be equal. Returns where the condition is met, or NONE. */
    abstract long travel(LoadedSegment segment, Chunk chunk, long low, long high);

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        Journal.Summary summary = history.journal().summary(segment);
        long low = Math.max(summary.start(), forward ? from : limit);
        long high = Math.min(summary.end(), forward ? limit : from);
        if (thread != StopCondition.ANY && !summary.runs(thread)) {
            return null;
        }
        LoadedSegment loaded = history.segment(segment);
        for (int index = Math.max(0, loaded.chunkAt(forward ? low : high));
                index >= 0 && index < loaded.chunks().size();
                index += forward ? 1 : -1) {
            Chunk chunk = loaded.chunks().get(index);
            if (forward ? chunk.start() > high : chunk.end() < low) {
                break;
            }
            if (chunk.instructions() > 0 && (thread == StopCondition.ANY || chunk.thread() == thread)) {
                long found = travel(loaded, chunk, Math.max(low, chunk.start()), Math.min(high, chunk.end()));
                if (found != NONE) {
                    return Match.of(found, Hit.of(condition, chunk.thread()));
                }
            }
        }
        return null;
    }

    /** Where the thread has no instruction left in the direction of travel, if that lies within the history. */
    @Nullable
    Match edgeOfLife(long from) {
        if (thread == StopCondition.ANY) {
            return null;
        }
        ThreadLife life = history.timeline().thread(thread);
        Journal journal = history.journal();
        long edge = forward ? Math.max(life.ended(), from + 1) : Math.min(life.started(), from - 1);
        boolean inside = forward ? edge <= journal.end() : life.started() > journal.start() && edge >= journal.start();
        return inside ? Match.of(edge, Hit.of(condition, thread)) : null;
    }
}
