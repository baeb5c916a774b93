/** The debugger's command language: its table of commands, the session that runs them, and the terminal prompt. */
@NullMarked
package dev.backstep.cli.prompt;

import org.jspecify.annotations.NullMarked;
