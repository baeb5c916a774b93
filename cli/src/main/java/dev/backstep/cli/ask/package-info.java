/** The prompt commands that ask the recording a question. */
@NullMarked
package dev.backstep.cli.ask;

import org.jspecify.annotations.NullMarked;
