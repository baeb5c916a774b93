package dev.backstep.dwarf.elf;

/** An ELF section header. */
public record Section(
        String name, int type, long flags, long address, long offset, long size, int link, long entrySize) {
    static final int SYMTAB = 2;
    static final int RELA = 4;
    static final int NOTE = 7;
    static final int NOBITS = 8;
    static final int REL = 9;
    static final int DYNSYM = 11;

    private static final long ALLOC = 2;
    private static final long EXECINSTR = 4;
    private static final long TLS = 0x400;
    private static final long COMPRESSED = 0x800;

    public boolean isCode() {
        return (flags & EXECINSTR) != 0;
    }

    /** True if the section has addresses of its own in a running process. */
    public boolean isLoaded() {
        return (flags & ALLOC) != 0 && !(type == NOBITS && (flags & TLS) != 0);
    }

    boolean isCompressed() {
        return (flags & COMPRESSED) != 0;
    }

    public boolean contains(long fileAddress) {
        return isLoaded() && Long.compareUnsigned(fileAddress - address, size) < 0;
    }
}
