/** Schedules that shake out races, and that repeat an earlier run. */
@NullMarked
package dev.backstep.recorder.chaos;

import org.jspecify.annotations.NullMarked;
