/** Call frame information, from .eh_frame and .debug_frame. */
@NullMarked
package dev.backstep.dwarf.cfi;

import org.jspecify.annotations.NullMarked;
