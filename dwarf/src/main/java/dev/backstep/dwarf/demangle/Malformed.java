package dev.backstep.dwarf.demangle;

/** Abandons a name that cannot be demangled. */
final class Malformed extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Malformed() {
        super(null, null, false, false);
    }

    static void unless(boolean condition) {
        if (!condition) {
            throw new Malformed();
        }
    }
}
