package dev.backstep.engine.target;

import org.jspecify.annotations.Nullable;

/**
 * A range of a process's address space, up to but not including {@code end}.
 *
 * @param protection the kernel's bits: 1 read, 2 write, 4 execute
 * @param name a path, a name such as {@code [stack]}, or empty
 * @param file what is mapped there from {@code offset}; the vDSO counts as a file
 */
public record Mapping(
        long start,
        long end,
        int protection,
        String name,
        @Nullable MappedFile file,
        long offset) {
    public boolean isReadable() {
        return (protection & 1) != 0;
    }

    public boolean isWritable() {
        return (protection & 2) != 0;
    }

    public boolean isExecutable() {
        return (protection & 4) != 0;
    }

    /** Such as {@code r-x}. */
    public String permissions() {
        return (isReadable() ? "r" : "-") + (isWritable() ? "w" : "-") + (isExecutable() ? "x" : "-");
    }
}
