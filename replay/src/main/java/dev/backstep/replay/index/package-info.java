/** The index that lets searches skip: what each segment touches, built on demand and cached outside the journal. */
@NullMarked
package dev.backstep.replay.index;

import org.jspecify.annotations.NullMarked;
