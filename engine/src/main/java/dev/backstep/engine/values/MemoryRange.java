package dev.backstep.engine.values;

/** Some bytes of a process's memory. */
public record MemoryRange(long address, long length) {}
