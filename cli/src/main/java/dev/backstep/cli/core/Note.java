package dev.backstep.cli.core;

/** An ELF note. */
record Note(String owner, int type, byte[] contents) {
    static Note core(int type, byte[] contents) {
        return new Note("CORE", type, contents);
    }

    static Note linux(int type, byte[] contents) {
        return new Note("LINUX", type, contents);
    }
}
