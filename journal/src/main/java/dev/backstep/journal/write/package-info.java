/** Writes journals: gathers history into segments, compresses them, and appends them to Chronicle queues. */
@NullMarked
package dev.backstep.journal.write;

import org.jspecify.annotations.NullMarked;
