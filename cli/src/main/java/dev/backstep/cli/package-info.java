/** Subcommands, prompt, reports, GDB server and DAP. */
@NullMarked
package dev.backstep.cli;

import org.jspecify.annotations.NullMarked;
