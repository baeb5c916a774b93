package dev.backstep.engine.values;

/** A variable, member or element. */
public record NamedValue(String name, Value value) {}
