package dev.backstep.arch.syscall;

/** What an argument of a system call is, for showing it. */
public enum Argument {
    /** A signed 32-bit number. */
    INT("int"),
    /** A signed word. */
    LONG("long"),
    /** An unsigned word. */
    SIZE("size"),
    HEX("hex"),
    OCTAL("oct"),
    /** A descriptor, as a signed 32-bit number; -100 is {@code AT_FDCWD}. */
    FD("fd"),
    SIGNAL("sig"),
    POINTER("ptr"),
    /** The address of a string that ends in a zero byte. */
    PATH("path"),
    /** The address of bytes that the kernel reads; the next argument counts them. */
    BUFFER_IN("in"),
    /** The address of bytes that the kernel fills; the result counts them. */
    BUFFER_OUT("out");

    private final String word;

    Argument(String word) {
        this.word = word;
    }

    static Argument of(String word) {
        for (Argument argument : values()) {
            if (argument.word.equals(word)) {
                return argument;
            }
        }
        throw new IllegalArgumentException("no argument kind " + word);
    }
}
