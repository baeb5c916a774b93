/** The stop conditions that need registers or memory. */
@NullMarked
package dev.backstep.replay.search;

import org.jspecify.annotations.NullMarked;
