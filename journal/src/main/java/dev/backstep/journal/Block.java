package dev.backstep.journal;

/**
 * A straight run of instructions from {@code address}, given as recipe ids. Only the last may transfer control, though
 * a branch that is not taken may lie anywhere.
 */
public record Block(long address, int[] recipes) {}
