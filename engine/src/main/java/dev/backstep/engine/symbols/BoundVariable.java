package dev.backstep.engine.symbols;

import dev.backstep.dwarf.model.Variable;

/** A variable, and the module whose debug information describes it. */
public record BoundVariable(Variable variable, LoadedModule module) {}
