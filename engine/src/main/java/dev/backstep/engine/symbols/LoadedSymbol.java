package dev.backstep.engine.symbols;

/**
 * An ELF symbol at its run-time address.
 *
 * @param name demangled, with any parameters
 */
public record LoadedSymbol(
        String name, String linkageName, long address, long size, boolean isFunction, LoadedModule module) {}
