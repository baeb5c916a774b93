/** The contract that live, full-replay and branch-trace targets meet. */
@NullMarked
package dev.backstep.engine.target;

import org.jspecify.annotations.NullMarked;
