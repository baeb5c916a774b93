/** A server for GDB's remote protocol, and the subcommands that start it. */
@NullMarked
package dev.backstep.cli.gdb;

import org.jspecify.annotations.NullMarked;
