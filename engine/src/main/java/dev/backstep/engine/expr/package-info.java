/** C and C++ expressions: parsed once, and evaluated in any frame at any position. */
@NullMarked
package dev.backstep.engine.expr;

import org.jspecify.annotations.NullMarked;
