/** The journal file format. */
@NullMarked
package dev.backstep.journal;

import org.jspecify.annotations.NullMarked;
