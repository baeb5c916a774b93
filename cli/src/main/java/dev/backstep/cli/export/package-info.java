/** Writes a journal in the formats of other tools. */
@NullMarked
package dev.backstep.cli.export;

import org.jspecify.annotations.NullMarked;
