/** Registers and memory at any position, and the full target. */
@NullMarked
package dev.backstep.replay;

import org.jspecify.annotations.NullMarked;
