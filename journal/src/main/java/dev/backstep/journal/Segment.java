package dev.backstep.journal;

import java.util.List;

/** The unit of history that is stored, checked and decoded alone: consecutive chunks, and the events among them. */
public record Segment(long start, long end, List<Chunk> chunks, List<TimedEvent> events) {}
