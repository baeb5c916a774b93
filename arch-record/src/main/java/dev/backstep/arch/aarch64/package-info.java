/** The AArch64 architecture. */
@NullMarked
package dev.backstep.arch.aarch64;

import org.jspecify.annotations.NullMarked;
