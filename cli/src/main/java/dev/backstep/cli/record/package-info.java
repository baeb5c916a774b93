/** The record subcommand, and the parts of it that every subcommand which records a run shares. */
@NullMarked
package dev.backstep.cli.record;

import org.jspecify.annotations.NullMarked;
