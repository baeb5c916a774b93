/** Evaluates recipes over a chunk's log, by interpreter or as JVM bytecode, giving registers and memory accesses. */
@NullMarked
package dev.backstep.replay.eval;

import org.jspecify.annotations.NullMarked;
