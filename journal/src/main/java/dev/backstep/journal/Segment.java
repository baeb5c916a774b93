package dev.backstep.journal;

import java.util.List;

/** The unit of history that is stored, checked and decoded alone: consecutive chunks, and the events among them. */
public record Segment(long start, long end, List<Chunk> chunks, List<TimedEvent> events) {
    /** The same with logs of its own, for keeping one that was borrowed. */
    public Segment copy() {
        return new Segment(start, end, chunks.stream().map(Chunk::copy).toList(), events);
    }
}
