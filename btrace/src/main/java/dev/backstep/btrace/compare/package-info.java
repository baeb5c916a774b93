/** Finds where the control flow of two runs parts. */
@NullMarked
package dev.backstep.btrace.compare;

import org.jspecify.annotations.NullMarked;
