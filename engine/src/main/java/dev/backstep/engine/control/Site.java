package dev.backstep.engine.control;

import dev.backstep.engine.symbols.CodePlace;

/**
 * One address to which a breakpoint is bound.
 *
 * @param number counts from 1 within its breakpoint
 */
public record Site(int number, CodePlace place, boolean enabled) {}
