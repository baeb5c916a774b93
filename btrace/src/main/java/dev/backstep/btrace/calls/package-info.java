/** Each thread's call stack at any position, worked out from control flow alone. */
@NullMarked
package dev.backstep.btrace.calls;

import org.jspecify.annotations.NullMarked;
