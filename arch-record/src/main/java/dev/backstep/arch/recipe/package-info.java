/** Recipes: what an instruction reads and writes, in a small architecture-neutral language. */
@NullMarked
package dev.backstep.arch.recipe;

import org.jspecify.annotations.NullMarked;
