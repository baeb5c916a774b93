/** What the kernel does to a program's memory and files, turned into journal events. */
@NullMarked
package dev.backstep.recorder.kernel;

import org.jspecify.annotations.NullMarked;
