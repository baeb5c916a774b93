/** The x86-64 and i386 architectures. */
@NullMarked
package dev.backstep.arch.x86;

import org.jspecify.annotations.NullMarked;
