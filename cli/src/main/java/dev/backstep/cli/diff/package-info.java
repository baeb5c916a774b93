/** The subcommand that shows where two runs part. */
@NullMarked
package dev.backstep.cli.diff;

import org.jspecify.annotations.NullMarked;
