/** Run control: a debugger session, its moves, stepping and breakpoints, written once for every kind of target. */
@NullMarked
package dev.backstep.engine.control;

import org.jspecify.annotations.NullMarked;
