/** The program's data: typed values, what C and C++ can do with them, and how they are shown. */
@NullMarked
package dev.backstep.engine.values;

import org.jspecify.annotations.NullMarked;
