package dev.backstep.dwarf.demangle;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Rust's v0 mangling. Methods are named after its grammar, and give the text of what they read. */
final class RustName {
    /** By code, from a to z. */
    private static final List<String> BASIC_TYPES = List.of(
            "i8,bool,char,f64,str,f32,,u8,isize,usize,,i32,u32,i128,u128,_,,,i16,u16,(),...,,i64,u64,!".split(",", -1));

    private static final String BASE62 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    private static final int MAX_LIFETIMES = 256;

    private final Cursor in;
    private long boundLifetimes;

    RustName(String symbol) {
        in = new Cursor(symbol.substring("_R".length()), 0);
    }

    String demangle() {
        String name = path(true);
        if (Character.isUpperCase(in.peek())) {
            path(false);
        }
        Malformed.unless(in.peek() == 0 || in.seesAny(".$"));
        return name;
    }

    private String path(boolean isValue) {
        return nested(() -> switch (in.next()) {
            case 'C' -> {
                tagged("s");
                yield identifier();
            }
            case 'N' -> member(in.next(), path(isValue));
            case 'M' -> implementation(() -> "<" + type() + ">");
            case 'X' -> implementation(this::traitOf);
            case 'Y' -> traitOf();
            case 'I' -> path(isValue) + (isValue ? "::<" : "<") + String.join(", ", all(this::argument)) + ">";
            case 'B' -> earlier(() -> path(isValue));
            default -> throw new Malformed();
        });
    }

    private String member(char namespace, String scope) {
        long number = tagged("s");
        String name = identifier();
        if (Character.isLowerCase(namespace)) {
            return name.isEmpty() ? scope : scope + "::" + name;
        }
        String kind = namespace == 'C' ? "closure" : namespace == 'S' ? "shim" : String.valueOf(namespace);
        return scope + "::{" + kind + (name.isEmpty() ? "" : ":" + name) + "#" + number + "}";
    }

    private String implementation(Supplier<String> subject) {
        tagged("s");
        path(false);
        return subject.get();
    }

    private String traitOf() {
        return "<" + type() + " as " + path(false) + ">";
    }

    private String argument() {
        return in.accept("L") ? lifetime(base62()) : in.accept("K") ? constant() : type();
    }

    private String type() {
        char code = in.peek();
        if (code >= 'a' && code <= 'z') {
            Malformed.unless(!BASIC_TYPES.get(code - 'a').isEmpty());
            return BASIC_TYPES.get(in.next() - 'a');
        }
        if (!in.seesAny("RQPOASTFDB")) {
            return path(false);
        }
        return nested(() -> switch (in.next()) {
            case 'R', 'Q' -> {
                long lifetime = in.accept("L") ? base62() : 0;
                yield "&" + (lifetime == 0 ? "" : lifetime(lifetime) + " ") + (code == 'Q' ? "mut " : "") + type();
            }
            case 'P' -> "*const " + type();
            case 'O' -> "*mut " + type();
            case 'A' -> "[" + type() + "; " + constant() + "]";
            case 'S' -> "[" + type() + "]";
            case 'T' -> {
                List<String> parts = all(this::type);
                yield "(" + String.join(", ", parts) + (parts.size() == 1 ? ",)" : ")");
            }
            case 'F' -> bound(this::signature);
            case 'D' -> {
                String traits = bound(() -> String.join(" + ", all(this::dynamicTrait)));
                in.expect("L");
                long lifetime = base62();
                yield "dyn " + traits + (lifetime == 0 ? "" : " + " + lifetime(lifetime));
            }
            default -> earlier(this::type);
        });
    }

    private String signature() {
        String unsafe = in.accept("U") ? "unsafe " : "";
        String abi = in.accept("K")
                ? "extern \"" + (in.accept("C") ? "C" : identifier().replace('_', '-')) + "\" "
                : "";
        return unsafe + abi + "fn(" + String.join(", ", all(this::type)) + ")"
                + (in.accept("u") ? "" : " -> " + type());
    }

    private String dynamicTrait() {
        String trait = path(false);
        while (in.accept("p")) {
            String start = trait.endsWith(">") ? trait.substring(0, trait.length() - 1) + ", " : trait + "<";
            trait = nested(() -> start + identifier() + " = " + type() + ">");
        }
        return trait;
    }

    private String bound(Supplier<String> body) {
        long count = tagged("G");
        Malformed.unless(count >= 0 && count + boundLifetimes <= MAX_LIFETIMES);
        List<String> names = new ArrayList<>();
        for (long i = 0; i < count; i++) {
            boundLifetimes++;
            names.add(lifetime(1));
        }
        String text = (count == 0 ? "" : "for<" + String.join(", ", names) + "> ") + body.get();
        boundLifetimes -= count;
        return text;
    }

    private String lifetime(long index) {
        long depth = boundLifetimes - index;
        return index == 0 || depth < 0 ? "'_" : depth < 26 ? "'" + (char) ('a' + depth) : "'_" + depth;
    }

    private String constant() {
        char type = in.next();
        if (type == 'B') {
            return nested(() -> earlier(this::constant));
        } else if (type == 'p') {
            return "_";
        }
        String sign = in.accept("n") ? "-" : "";
        String digits = in.until('_');
        Malformed.unless(Character.isLowerCase(type) && digits.matches("[0-9a-f]{0,32}"));
        BigInteger value = new BigInteger("0" + digits, 16);
        return switch (type) {
            case 'b' -> value.signum() == 0 ? "false" : "true";
            case 'c' -> "'" + character(value.intValue()) + "'";
            default -> sign + value;
        };
    }

    private String identifier() {
        boolean unicode = in.accept("u");
        int length = in.accept("0") ? 0 : in.decimal();
        in.accept("_");
        return unicode ? punycode(in.take(length)) : in.take(length);
    }

    /** Decodes as in RFC 3492, with an underscore for the delimiter. */
    private static String punycode(String encoded) {
        int delimiter = encoded.lastIndexOf('_');
        List<String> output = new ArrayList<>(encoded.substring(0, Math.max(0, delimiter))
                .chars()
                .mapToObj(Character::toString)
                .toList());
        Cursor digits = new Cursor(encoded, delimiter + 1);
        long codePoint = 0x80;
        long index = 0;
        long bias = 72;
        for (long damping = 700; digits.peek() != 0; damping = 2) {
            long delta = 0;
            for (long weight = 1, k = 36; ; k += 36) {
                int digit = "abcdefghijklmnopqrstuvwxyz0123456789".indexOf(digits.next());
                Malformed.unless(digit >= 0 && weight < Integer.MAX_VALUE);
                delta += digit * weight;
                long threshold = Math.max(1, Math.min(26, k - bias));
                if (digit < threshold) {
                    break;
                }
                weight *= 36 - threshold;
            }
            int length = output.size() + 1;
            codePoint += (index + delta) / length;
            index = (index + delta) % length;
            output.add((int) index++, character(codePoint));
            delta = delta / damping + delta / damping / length;
            for (bias = 0; delta > 455; bias += 36) {
                delta /= 35;
            }
            bias += 36 * delta / (delta + 38);
        }
        return String.join("", output);
    }

    private static String character(long codePoint) {
        Malformed.unless(codePoint >= 0 && codePoint <= Character.MAX_CODE_POINT);
        return Character.toString((int) codePoint);
    }

    /** A number after {@code tag}, counted from 1; 0 if the tag is not there. */
    private long tagged(String tag) {
        return in.accept(tag) ? base62() + 1 : 0;
    }

    private long base62() {
        String digits = in.until('_');
        long value = 0;
        for (int i = 0; i < digits.length(); i++) {
            Malformed.unless(BASE62.indexOf(digits.charAt(i)) >= 0);
            value = 62 * value + BASE62.indexOf(digits.charAt(i));
        }
        return digits.isEmpty() ? 0 : value + 1;
    }

    /** Follows a back reference. */
    private String earlier(Supplier<String> parser) {
        int start = in.position - 1;
        long target = base62();
        Malformed.unless(target >= 0 && target < start);
        int resume = in.position;
        in.position = (int) target;
        String text = parser.get();
        in.position = resume;
        return text;
    }

    private List<String> all(Supplier<String> element) {
        List<String> parts = new ArrayList<>();
        for (int length = 0;
                !in.accept("E");
                length += parts.get(parts.size() - 1).length()) {
            Malformed.unless(length <= Demangler.MAX_LENGTH);
            parts.add(element.get());
        }
        return parts;
    }

    private String nested(Supplier<String> parser) {
        String text = in.nested(parser);
        Malformed.unless(text.length() <= Demangler.MAX_LENGTH);
        return text;
    }
}
