/** The call stack of a thread, and where each frame's registers and variables are. */
@NullMarked
package dev.backstep.engine.frames;

import org.jspecify.annotations.NullMarked;
