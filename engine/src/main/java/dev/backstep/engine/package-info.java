/** The target contract, run control, frames, values and expressions. */
@NullMarked
package dev.backstep.engine;

import org.jspecify.annotations.NullMarked;
