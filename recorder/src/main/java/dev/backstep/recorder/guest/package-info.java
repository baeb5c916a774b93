/** The traced threads, processes and address spaces, and the ptrace calls on them. */
@NullMarked
package dev.backstep.recorder.guest;

import org.jspecify.annotations.NullMarked;
