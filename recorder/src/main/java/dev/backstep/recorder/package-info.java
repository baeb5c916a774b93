/** Runs a program and records it. */
@NullMarked
package dev.backstep.recorder;

import org.jspecify.annotations.NullMarked;
