/** The ELF container: sections, segments, symbols and relocations. */
@NullMarked
package dev.backstep.dwarf.elf;

import org.jspecify.annotations.NullMarked;
