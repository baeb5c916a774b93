/** What ran, in order: a thread's instructions, the functions that it went through, and their timeline. */
@NullMarked
package dev.backstep.btrace.history;

import org.jspecify.annotations.NullMarked;
