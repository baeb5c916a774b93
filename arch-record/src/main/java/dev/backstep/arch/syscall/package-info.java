/** Linux's interface to programs: system calls, signals and error numbers. */
@NullMarked
package dev.backstep.arch.syscall;

import org.jspecify.annotations.NullMarked;
