/** The subcommands that replay a journal without a prompt: {@code verify} and {@code history}. */
@NullMarked
package dev.backstep.cli.check;

import org.jspecify.annotations.NullMarked;
