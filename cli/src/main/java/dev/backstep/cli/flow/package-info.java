/** The prompt's histories of instructions and of functions. */
@NullMarked
package dev.backstep.cli.flow;

import org.jspecify.annotations.NullMarked;
