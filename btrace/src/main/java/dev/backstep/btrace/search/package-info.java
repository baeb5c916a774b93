/** Moves through a journal: the base of the full and the branch-trace target. */
@NullMarked
package dev.backstep.btrace.search;

import org.jspecify.annotations.NullMarked;
