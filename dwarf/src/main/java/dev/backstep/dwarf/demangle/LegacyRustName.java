package dev.backstep.dwarf.demangle;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Rust's first mangling: a C++ nested name that ends in a hash, with punctuation escaped. */
final class LegacyRustName {
    private static final Pattern HASH = Pattern.compile("17h[0-9a-f]{16}E(\\.|$)");
    private static final Pattern ESCAPE = Pattern.compile("\\$(SP|BP|RF|LT|GT|LP|RP|C|u[0-9a-f]{2,5})\\$");
    private static final Map<String, String> SIGNS =
            Map.of("SP", "@", "BP", "*", "RF", "&", "LT", "<", "GT", ">", "LP", "(", "RP", ")", "C", ",");

    private LegacyRustName() {}

    static Optional<String> demangle(String symbol) {
        Matcher hash = symbol.startsWith("_ZN") && symbol.contains("17h") ? HASH.matcher(symbol) : null;
        if (hash == null || !hash.find()) {
            return Optional.empty();
        }
        Cursor in = new Cursor(symbol, "_ZN".length());
        List<String> path = new ArrayList<>();
        while (in.position < hash.start() && in.seesDigit()) {
            String part = in.take(in.decimal()).replace("..", "::");
            path.add(ESCAPE.matcher(part.startsWith("_$") ? part.substring(1) : part)
                    .replaceAll(escape -> Matcher.quoteReplacement(sign(escape.group(1)))));
        }
        return in.position == hash.start() && !path.isEmpty() ? Optional.of(String.join("::", path)) : Optional.empty();
    }

    private static String sign(String code) {
        String named = SIGNS.get(code);
        return named != null ? named : Character.toString(Integer.parseInt(code.substring(1), 16));
    }
}
