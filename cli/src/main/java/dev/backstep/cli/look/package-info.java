/** The prompt commands that show and change the program's data, memory, registers and code. */
@NullMarked
package dev.backstep.cli.look;

import org.jspecify.annotations.NullMarked;
