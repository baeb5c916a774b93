/** Recording through a GDB remote stub, one instruction at a time, on any architecture. */
@NullMarked
package dev.backstep.recorder.remote;

import org.jspecify.annotations.NullMarked;
