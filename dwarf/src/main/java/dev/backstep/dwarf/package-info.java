/** ELF, DWARF and call frame information. */
@NullMarked
package dev.backstep.dwarf;

import org.jspecify.annotations.NullMarked;
