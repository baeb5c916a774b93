/** Caching and cancellation for replay. */
@NullMarked
package dev.backstep.replay.support;

import org.jspecify.annotations.NullMarked;
