/** The entries of .debug_info, and the functions, variables and types that they describe. */
@NullMarked
package dev.backstep.dwarf.info;

import org.jspecify.annotations.NullMarked;
