/** Linux through JNA: spawn, ptrace, /proc and shared memory. */
@NullMarked
package dev.backstep.linux;

import org.jspecify.annotations.NullMarked;
