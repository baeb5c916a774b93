/** Memory at any position, worked out from the accesses, mappings and files that a journal holds. */
@NullMarked
package dev.backstep.replay.memory;

import org.jspecify.annotations.NullMarked;
