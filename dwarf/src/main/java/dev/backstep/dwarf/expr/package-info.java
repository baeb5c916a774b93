/** DWARF expressions. */
@NullMarked
package dev.backstep.dwarf.expr;

import org.jspecify.annotations.NullMarked;
