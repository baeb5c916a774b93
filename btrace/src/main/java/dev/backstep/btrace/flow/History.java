package dev.backstep.btrace.flow;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A journal with its code, timeline and a cache of segments. Any number of threads may share one. */
public final class History {
    /** A chunk, and where it lies. */
    public record ChunkAt(LoadedSegment segment, int index) {
        public Chunk chunk() {
            return segment.chunks().get(index);
        }
    }

    private final Journal journal;
    private final Code code;
    private final Timeline timeline;
    private final SegmentCache cache;
    private final int pcWord;
    private @Nullable Map<Integer, List<Integer>> segmentsByThread;
    private @Nullable Map<Integer, long[]> registersAtStart;

    public History(Journal journal) {
        this.journal = journal;
        code = new Code(journal.header(), journal::recipe, journal::block);
        timeline = Timeline.of(journal);
        cache = new SegmentCache(journal, code);
        pcWord = code.architecture().registers().pcWord();
    }

    public Journal journal() {
        return journal;
    }

    public Code code() {
        return code;
    }

    public Architecture architecture() {
        return code.architecture();
    }

    public Timeline timeline() {
        return timeline;
    }

    public LoadedSegment segment(int index) {
        return cache.get(index);
    }

    /** Whether a position lies far from those looked at lately. If so, their segments are let go of. */
    public boolean jumpTo(long position) {
        return cache.jumpTo(journal.segmentAt(position));
    }

    /** Segments with their traces, for a pass over many of them. */
    public ReadAhead<LoadedSegment> traces(Direction direction) {
        return new ReadAhead<>(journal.segmentCount(), direction, index -> {
            LoadedSegment segment = cache.glance(index);
            segment.trace();
            return segment;
        });
    }

    /** Segments with their transfers, for a pass forwards over many of them. */
    public ReadAhead<LoadedSegment> transfers() {
        return new ReadAhead<>(journal.segmentCount(), Direction.FORWARD, index -> {
            LoadedSegment segment = cache.glance(index);
            segment.transfers();
            return segment;
        });
    }

    /** Whether a segment runs a block that holds one of some addresses. If so, it is ready for a closer look. */
    public boolean runs(int index, Addresses addresses) {
        LoadedSegment cached = cache.peek(index);
        LoadedSegment found = cached != null
                ? addresses.areIn(cached.segment()) ? cached : null
                : journal.borrowSegment(
                        index, read -> addresses.areIn(read) ? new LoadedSegment(code, index, read.copy()) : null);
        if (found != null) {
            found.trace();
            cache.keep(found);
        }
        return found != null;
    }

    /** A segment's events, without decompressing its logs. */
    public List<TimedEvent> events(int index) {
        LoadedSegment loaded = cache.peek(index);
        return loaded != null ? loaded.segment().events() : journal.events(index);
    }

    /** The events at one position, in order. They may lie in several segments. */
    public List<TimedEvent> eventsAt(long position) {
        int last = journal.segmentAt(position);
        int first = last;
        while (first > 0 && journal.summary(first - 1).end() == position) {
            first--;
        }
        List<TimedEvent> found = new ArrayList<>();
        for (int index = first; index <= last; index++) {
            List<TimedEvent> events = events(index);
            for (int i = Ordered.countUpTo(events, TimedEvent::position, position - 1);
                    i < events.size() && events.get(i).position() == position;
                    i++) {
                found.add(events.get(i));
            }
        }
        return found;
    }

    /** The thread that runs the instruction after a position, or at the end the one that ran the last. */
    public int runningThread(long position) {
        long at = Math.min(position, journal.end() - 1);
        if (at < journal.start()) {
            return timeline.threads(position).stream()
                    .findFirst()
                    .map(thread -> thread.number())
                    .orElse(1);
        }
        int index = journal.segmentAt(at);
        int[] threads = journal.summary(index).threads();
        if (threads.length == 1) {
            return threads[0];
        }
        LoadedSegment segment = segment(index);
        return segment.chunks().get(segment.chunkAt(at)).thread();
    }

    /** The segments in which a thread has chunks, in order. */
    public synchronized List<Integer> segmentsOf(int thread) {
        if (segmentsByThread == null) {
            segmentsByThread = new HashMap<>();
            for (int index = 0; index < journal.segmentCount(); index++) {
                for (int each : journal.summary(index).threads()) {
                    segmentsByThread
                            .computeIfAbsent(each, unused -> new ArrayList<>())
                            .add(index);
                }
            }
        }
        return segmentsByThread.getOrDefault(thread, List.of());
    }

    /** Those of them from a position's own on. */
    public List<Integer> segmentsOf(int thread, long position) {
        List<Integer> all = segmentsOf(thread);
        return all.subList(Ordered.countUpTo(all, index -> index, journal.segmentAt(position) - 1L), all.size());
    }

    /** A thread's last chunk that starts at or before a position, or null if the journal has none. */
    public @Nullable ChunkAt latestChunk(int thread, long position) {
        List<Integer> segments = segmentsOf(thread);
        for (int i = Ordered.countUpTo(segments, index -> index, journal.segmentAt(position)) - 1; i >= 0; i--) {
            LoadedSegment segment = segment(segments.get(i));
            for (int index = segment.chunkAt(position); index >= 0; index--) {
                if (segment.chunks().get(index).thread() == thread) {
                    return new ChunkAt(segment, index);
                }
            }
        }
        return null;
    }

    /** The position just before the last instruction that a thread ran before a position, or -1. */
    public long previousInstruction(int thread, long position) {
        for (long before = position; before > journal.start(); ) {
            ChunkAt latest = latestChunk(thread, before - 1);
            if (latest == null) {
                break;
            }
            Chunk chunk = latest.chunk();
            if (chunk.instructions() > 0) {
                return Math.min(chunk.end(), before) - 1;
            }
            before = chunk.start();
        }
        return -1;
    }

    /** The first position from a given one on at which a thread runs the next instruction, or -1. */
    public long nextInstruction(int thread, long position) {
        if (position < journal.end() && runningThread(position) == thread) {
            return position;
        }
        for (int index : segmentsOf(thread, position)) {
            for (Chunk chunk : segment(index).chunks()) {
                if (chunk.thread() == thread && chunk.instructions() > 0 && chunk.start() >= position) {
                    return chunk.start();
                }
            }
        }
        return -1;
    }

    /**
     * A thread's registers as the CPU had them, if the position is not inside one of its chunks; otherwise, or if the
     * journal has none, null. Callers must not change them.
     */
    public long @Nullable [] snapshot(int thread, long position) {
        ChunkAt latest = latestChunk(thread, position);
        if (latest == null) {
            return registersAtStart(thread);
        }
        Chunk chunk = latest.chunk();
        return position >= chunk.end() ? chunk.last() : position == chunk.start() ? chunk.first() : null;
    }

    /** How the instruction after a position, which must lie before the end, hands on control. */
    public Flow flowAt(long position) {
        Trace trace = segment(journal.segmentAt(position)).trace();
        int run = trace.runAt(position);
        CodeBlock block = trace.block(run);
        return position - trace.position(run) == block.count() - 1 ? block.flow() : Flow.NEXT;
    }

    /** The address of the instruction that a thread runs next. */
    public long pc(int thread, long position) {
        ChunkAt latest = latestChunk(thread, position);
        if (latest != null && position < latest.chunk().end()) {
            return latest.segment().trace().addressAt(position);
        }
        long[] registers = latest != null ? latest.chunk().last() : registersAtStart(thread);
        if (registers == null) {
            throw new JournalException(
                    "the journal holds no registers of thread " + thread + " at position " + position);
        }
        return registers[pcWord];
    }

    private synchronized long @Nullable [] registersAtStart(int thread) {
        if (registersAtStart == null) {
            registersAtStart = journal.registersAtStart();
        }
        long[] registers = registersAtStart.get(thread);
        if (registers != null && registers.length != architecture().registers().wordCount()) {
            throw JournalException.damaged("the first registers of thread " + thread + " have the wrong size");
        }
        return registers;
    }
}
