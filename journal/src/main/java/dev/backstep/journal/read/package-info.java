/** Reads journals, as untrusted input. */
@NullMarked
package dev.backstep.journal.read;

import org.jspecify.annotations.NullMarked;
