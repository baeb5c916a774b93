/** What debug information says about a program, in terms that hide its encoding: types, functions, variables, lines. */
@NullMarked
package dev.backstep.dwarf.model;

import org.jspecify.annotations.NullMarked;
