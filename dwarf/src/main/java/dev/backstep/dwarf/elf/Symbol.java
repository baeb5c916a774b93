package dev.backstep.dwarf.elf;

/**
 * A defined ELF symbol.
 *
 * @param name as linked, without a version
 * @param address the file's own; for a thread-local variable, its offset in the module's block
 */
public record Symbol(String name, long address, long size, Kind kind, boolean isGlobal) {
    /** What a symbol names. */
    public enum Kind {
        FUNCTION,
        /** A function that the loader calls to choose the real one. */
        INDIRECT_FUNCTION,
        OBJECT,
        THREAD_LOCAL
    }

    public boolean isFunction() {
        return kind == Kind.FUNCTION || kind == Kind.INDIRECT_FUNCTION;
    }
}
