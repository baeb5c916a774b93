/** A live program joined with the history that is being recorded of it. */
@NullMarked
package dev.backstep.cli.live;

import org.jspecify.annotations.NullMarked;
