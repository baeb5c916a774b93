package dev.backstep.btrace.timeline;

import dev.backstep.engine.target.Happening;

/**
 * A lasting event that can be caught.
 *
 * @param thread 0 if the event does not say which thread of the process caused it
 */
public record Milestone(long position, Happening.Kind kind, int process, int thread, long value) {}
