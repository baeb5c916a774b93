/** Registers, calling conventions, system call tables and instruction recipes. */
@NullMarked
package dev.backstep.arch;

import org.jspecify.annotations.NullMarked;
