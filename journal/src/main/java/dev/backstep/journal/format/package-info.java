/** The encodings that the journal's writer and reader share, as docs/journal-format.md specifies them. */
@NullMarked
package dev.backstep.journal.format;

import org.jspecify.annotations.NullMarked;
