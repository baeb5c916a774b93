/** The log that running blocks append to, and the recipes and blocks that it names. */
@NullMarked
package dev.backstep.recorder.log;

import org.jspecify.annotations.NullMarked;
