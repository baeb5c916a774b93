/** The 64-bit RISC-V architecture. */
@NullMarked
package dev.backstep.arch.riscv;

import org.jspecify.annotations.NullMarked;
