/** Recording at speed: the program runs as generated code that logs as it goes. docs/architecture.md has the design. */
@NullMarked
package dev.backstep.recorder.translate;

import org.jspecify.annotations.NullMarked;
