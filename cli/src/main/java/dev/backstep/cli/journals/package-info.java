/** Finds and opens journals, and says what they hold. */
@NullMarked
package dev.backstep.cli.journals;

import org.jspecify.annotations.NullMarked;
