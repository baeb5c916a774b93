/** Recording one instruction at a time. */
@NullMarked
package dev.backstep.recorder.step;

import org.jspecify.annotations.NullMarked;
