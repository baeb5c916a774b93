/** Packs: a journal with its sources and debug files, in one file. */
@NullMarked
package dev.backstep.cli.pack;

import org.jspecify.annotations.NullMarked;
