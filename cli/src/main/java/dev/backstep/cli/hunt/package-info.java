/** Catching a rare failure, and making it happen again. */
@NullMarked
package dev.backstep.cli.hunt;

import org.jspecify.annotations.NullMarked;
