package dev.backstep.dwarf.demangle;

import java.util.Optional;

/**
 * Turns linkage names back into source names: the Itanium C++ ABI's, spelled as GDB and {@code c++filt -i} spell them,
 * and both of Rust's, without their hashes. A name that is malformed, nested more than 200 deep or that would come out
 * longer than 64 KiB is left as it is.
 */
public final class Demangler {
    static final int MAX_DEPTH = 200;
    static final int MAX_LENGTH = 1 << 16;

    private Demangler() {}

    /** The source name of a symbol, or the symbol itself if it is not mangled. A suffix such as {@code @plt} stays. */
    public static String display(String symbol) {
        int suffix = symbol.indexOf('@');
        return suffix > 0
                ? display(symbol.substring(0, suffix)) + symbol.substring(suffix)
                : demangle(symbol, true).orElse(symbol);
    }

    /** The source name without a template function's result type; empty if the symbol is not mangled. */
    public static Optional<String> withoutResult(String symbol) {
        return demangle(symbol, false);
    }

    private static Optional<String> demangle(String symbol, boolean withResult) {
        try {
            if (symbol.length() > MAX_LENGTH) {
                return Optional.empty();
            } else if (symbol.startsWith("_R")) {
                return Optional.of(new RustName(symbol).demangle());
            } else if (symbol.startsWith("_Z")) {
                return LegacyRustName.demangle(symbol)
                        .or(() -> Optional.of(new CppPrinter().symbol(new CppParser(symbol).symbol(), withResult)));
            }
            return Optional.empty();
        } catch (Malformed e) {
            return Optional.empty();
        }
    }
}
