package dev.backstep.arch;

/** A note in an ELF core file. */
public record CoreNote(String owner, int type, byte[] contents) {
    public static CoreNote core(int type, byte[] contents) {
        return new CoreNote("CORE", type, contents);
    }

    static CoreNote linux(int type, byte[] contents) {
        return new CoreNote("LINUX", type, contents);
    }
}
