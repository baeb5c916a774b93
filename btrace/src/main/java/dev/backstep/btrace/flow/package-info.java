/** Which instruction ran at each position, and in which thread: what both kinds of journal hold. */
@NullMarked
package dev.backstep.btrace.flow;

import org.jspecify.annotations.NullMarked;
