/** The 64-bit z/Architecture, which is big-endian. */
@NullMarked
package dev.backstep.arch.s390x;

import org.jspecify.annotations.NullMarked;
