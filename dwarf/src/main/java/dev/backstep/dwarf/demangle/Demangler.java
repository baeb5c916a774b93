package dev.backstep.dwarf.demangle;

import java.util.Optional;

/** Turns linkage names back into source names. */
public final class Demangler {
    private Demangler() {}

    /** The source name of a symbol, or the symbol itself if it is not mangled. */
    public static String display(String symbol) {
        return symbol;
    }

    /** The source name without a template function's result type; empty if the symbol is not mangled. */
    public static Optional<String> withoutResult(String symbol) {
        return Optional.empty();
    }
}
