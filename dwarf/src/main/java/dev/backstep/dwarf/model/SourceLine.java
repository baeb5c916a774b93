package dev.backstep.dwarf.model;

/** A line of a source file, counted from 1. */
public record SourceLine(SourceFile file, int line) {
    @Override
    public String toString() {
        return file.name() + ":" + line;
    }
}
