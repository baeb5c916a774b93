package dev.backstep.engine.target;

import org.jspecify.annotations.Nullable;

/**
 * One condition that was met, and the thread that met it.
 *
 * @param happening for a catch, what was caught
 * @param unrecorded for a watch: the bytes changed, but by a write that the journal does not hold
 */
public record Hit(
        StopCondition condition, int thread, @Nullable Happening happening, boolean unrecorded) {
    public static Hit of(StopCondition condition, int thread) {
        return new Hit(condition, thread, null, false);
    }
}
