/** Writes one moment of one process as an ELF core file. */
@NullMarked
package dev.backstep.cli.core;

import org.jspecify.annotations.NullMarked;
