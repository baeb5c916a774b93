package dev.backstep.journal;

/**
 * An event and its place: after instruction {@code position}, and before the next. The state at position N includes
 * every event up to and at N. {@code sequence} counts the journal's events, and so orders those at one position.
 */
public record TimedEvent(long position, long sequence, Event event) {}
