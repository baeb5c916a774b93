package dev.backstep.engine.expr;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.values.BuiltinTypes;
import dev.backstep.engine.values.Casts;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Kinds;
import dev.backstep.engine.values.Parts;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers, characters, strings and arrays that are written out in an expression. */
final class Literals {
    private static final int MAX_NUMBER_CHARACTERS = 200;
    private static final Pattern INTEGER =
            Pattern.compile("(0x[0-9a-f]+|0b[01]+|0[0-7]*|[1-9][0-9]*)(u?l{0,2}|l{1,2}u)");
    private static final Pattern REAL =
            Pattern.compile("((?:[0-9]+\\.[0-9]*|\\.[0-9]+|[0-9]+(?=e))(?:e[-+]?[0-9]{1,4})?)([fl]?)");
    private static final Pattern HEXADECIMAL_REAL =
            Pattern.compile("(0x[0-9a-f]+\\.?[0-9a-f]*p[-+]?[0-9]{1,3})([fl]?)");
    private static final Map<String, String> CHARACTER_TYPES =
            Map.of("", "char", "u8", "char", "L", "wchar_t", "u", "char16_t", "U", "char32_t");
    private static final String ESCAPE_LETTERS = "abefnrtv";
    private static final String ESCAPED = "\007\b\033\f\n\r\t\013";

    private Literals() {}

    static Node number(String written, BuiltinTypes types) {
        String text = written.length() > MAX_NUMBER_CHARACTERS ? "" : written.toLowerCase(Locale.ROOT);
        Matcher integer = INTEGER.matcher(text);
        if (integer.matches()) {
            return integer(integer.group(1), integer.group(2), types);
        }
        Matcher real = (text.startsWith("0x") ? HEXADECIMAL_REAL : REAL).matcher(text);
        if (!real.matches()) {
            throw new ValueException("Invalid number \"" + written + "\".");
        }
        BigDecimal number = text.startsWith("0x")
                ? new BigDecimal(Math.min(Double.MAX_VALUE, Double.parseDouble(real.group(1))))
                : new BigDecimal(real.group(1));
        Type type =
                types.named(real.group(2).isEmpty() ? "double" : real.group(2).equals("f") ? "float" : "long double");
        return once(context -> Value.ofDecimal(context, type, number));
    }

    /** A constant that is worked out at its first use. */
    private static Node once(Function<Context, Value> make) {
        List<Value> made = new ArrayList<>(1);
        return evaluation -> {
            if (made.isEmpty()) {
                made.add(make.apply(evaluation.context()));
            }
            return made.get(0).in(evaluation.context());
        };
    }

    /** Has the first of C's types that can hold it. */
    private static Node integer(String digits, String suffix, BuiltinTypes types) {
        int radix = digits.startsWith("0x") ? 16 : digits.startsWith("0b") ? 2 : digits.startsWith("0") ? 8 : 10;
        BigInteger number = new BigInteger(radix == 16 || radix == 2 ? digits.substring(2) : digits, radix);
        boolean unsigned = suffix.contains("u");
        List<String> ranks = List.of("int", "long", "long long", "__int128");
        for (String rank : ranks.subList(suffix.length() - (unsigned ? 1 : 0), ranks.size())) {
            long bits = 8 * types.named(rank).size();
            boolean fitsSigned = !unsigned && number.bitLength() < bits;
            if (fitsSigned || (number.bitLength() <= bits && (unsigned || radix != 10 || bits >= Long.SIZE))) {
                Type type = types.named(fitsSigned ? rank : "unsigned " + rank);
                return once(context -> Value.of(context, type, number));
            }
        }
        throw new ValueException("Numeric constant too large.");
    }

    static Node character(String written, BuiltinTypes types) {
        int open = written.indexOf('\'');
        Type type = characterType(written.substring(0, open), types);
        List<Long> units = units(written.substring(open + 1, written.length() - 1), (int) type.size());
        if (units.size() != 1) {
            throw new ValueException("Invalid character constant.");
        }
        return evaluation -> Value.of(evaluation.context(), type, units.get(0));
    }

    /** Strings that follow one another make one. */
    static Node string(List<String> parts, BuiltinTypes types) {
        Type type = characterType(parts.get(0).substring(0, parts.get(0).indexOf('"')), types);
        List<Long> units = new ArrayList<>();
        for (String part : parts) {
            units.addAll(units(part.substring(part.indexOf('"') + 1, part.length() - 1), (int) type.size()));
        }
        units.add(0L);
        return once(context -> array(
                context,
                units.stream().map(unit -> Value.of(context, type, unit)).toList()));
    }

    private static Type characterType(String prefix, BuiltinTypes types) {
        return types.named(CHARACTER_TYPES.getOrDefault(prefix, "char"));
    }

    /** The elements get the type of the first. */
    static Value array(Context context, List<Value> elements) {
        Type type = Parts.referent(elements.get(0)).type();
        if (type.size() > Value.MAX_BYTES / elements.size()) {
            throw new ValueException("The array is larger than the limit of " + Value.MAX_BYTES + " bytes.");
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (Value element : elements) {
            if (Kinds.isCompound(type) && Parts.referent(element).size() != type.size()) {
                throw new ValueException("array elements must all be the same size");
            }
            bytes.writeBytes(Casts.cast(element, type).bytes());
        }
        return Value.of(context, Types.arrayOf(type, elements.size()), bytes.toByteArray());
    }

    /** Replaces C's escapes. */
    static byte[] unescape(String text) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        units(text, 1).forEach(unit -> bytes.write(unit.intValue()));
        return bytes.toByteArray();
    }

    private static List<Long> units(String text, int unit) {
        List<Long> units = new ArrayList<>();
        int at = 0;
        while (at < text.length()) {
            int character = text.codePointAt(at);
            at += Character.charCount(character);
            if (character != '\\') {
                encode(character, unit, units);
            } else if (at < text.length()) {
                at = escape(text, at, unit, units);
            }
        }
        return units;
    }

    /** Reads what follows a backslash, and returns where it ends. */
    private static int escape(String text, int start, int unit, List<Long> units) {
        char letter = text.charAt(start);
        boolean octal = letter >= '0' && letter <= '7';
        if (!octal && "xuU".indexOf(letter) < 0) {
            int named = ESCAPE_LETTERS.indexOf(letter);
            encode(named < 0 ? letter : ESCAPED.charAt(named), unit, units);
            return start + 1;
        }
        int radix = octal ? 8 : 16;
        int first = octal ? start : start + 1;
        int most = octal ? 3 : letter == 'u' ? 4 : letter == 'U' ? 8 : 2 * unit;
        int end = first;
        while (end < text.length() && end - first < most && Character.digit(text.charAt(end), radix) >= 0) {
            end++;
        }
        if (end == first) {
            throw new ValueException("\\" + letter + " escape without a following hex digit");
        }
        long code = Long.parseLong(text.substring(first, end), radix);
        if (octal || letter == 'x') {
            units.add(code);
        } else if (code <= Character.MAX_CODE_POINT) {
            encode((int) code, unit, units);
        } else {
            throw new ValueException("Invalid character constant.");
        }
        return end;
    }

    private static void encode(int character, int unit, List<Long> units) {
        if (unit == 1) {
            for (byte part : Character.toString(character).getBytes(StandardCharsets.UTF_8)) {
                units.add((long) part);
            }
        } else if (unit == 2) {
            Character.toString(character).chars().forEach(part -> units.add((long) part));
        } else {
            units.add((long) character);
        }
    }
}
