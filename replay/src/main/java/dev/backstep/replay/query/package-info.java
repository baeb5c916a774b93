/** Questions that only a recording can answer: calls, writes, system calls, output, and where a value came from. */
@NullMarked
package dev.backstep.replay.query;

import org.jspecify.annotations.NullMarked;
