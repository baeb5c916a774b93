/** Turns C++ and Rust symbol names back into source names. */
@NullMarked
package dev.backstep.dwarf.demangle;

import org.jspecify.annotations.NullMarked;
