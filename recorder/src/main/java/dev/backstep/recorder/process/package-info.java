/** The recorded tree of processes: who runs when, and their system calls, signals, births and deaths. */
@NullMarked
package dev.backstep.recorder.process;

import org.jspecify.annotations.NullMarked;
