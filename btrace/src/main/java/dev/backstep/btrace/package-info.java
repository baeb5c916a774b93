/** Control-flow history and the branch-trace target. */
@NullMarked
package dev.backstep.btrace;

import org.jspecify.annotations.NullMarked;
