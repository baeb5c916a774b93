/** Line tables. */
@NullMarked
package dev.backstep.dwarf.line;

import org.jspecify.annotations.NullMarked;
