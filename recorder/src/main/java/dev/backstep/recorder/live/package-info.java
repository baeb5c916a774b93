/** A running program as a debugger's target. */
@NullMarked
package dev.backstep.recorder.live;

import org.jspecify.annotations.NullMarked;
