/** What the addresses of a process mean: its modules, symbols, functions, lines and source files. */
@NullMarked
package dev.backstep.engine.symbols;

import org.jspecify.annotations.NullMarked;
