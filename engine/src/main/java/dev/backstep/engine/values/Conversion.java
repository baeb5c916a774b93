package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.values.FloatFormat.Real;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Locale;

/**
 * One conversion of C's {@code printf}.
 *
 * @param precision -1 if none is given
 * @param length a modifier such as {@code ll}, or empty
 */
public record Conversion(String flags, int width, int precision, String length, char letter) {
    public String apply(Value operand) {
        Value value = Parts.referent(operand);
        return switch (letter) {
            case 's' -> padded("", string(value), false);
            case 'c' -> padded("", Quoting.plain(character(value.asLong())), false);
            case 'p' -> padded("", value.isTrue() ? "0x" + Long.toHexString(value.asAddress()) : "(nil)", false);
            case 'd', 'i', 'u', 'x', 'X', 'o' -> integer(Parts.decay(value));
            case 'e', 'E', 'f', 'F', 'g', 'G' -> real(value.asReal());
            default -> throw new ValueException("Unrecognized format specifier '" + letter + "' in printf");
        };
    }

    private boolean has(char flag) {
        return flags.indexOf(flag) >= 0;
    }

    private byte[] character(long code) {
        return length.equals("l") ? Quoting.encodeUtf8((int) code) : new byte[] {(byte) code};
    }

    private String string(Value value) {
        if (value.kind() == Type.Kind.POINTER && !value.isTrue()) {
            return "(null)";
        }
        Value text = length.equals("l") && value.kind() == Type.Kind.POINTER
                ? value.as(value.context()
                        .types()
                        .pointerTo(value.context().types().named("wchar_t")))
                : value;
        byte[] bytes = Strings.bytesOf(text);
        return Quoting.plain(precision < 0 ? bytes : Arrays.copyOf(bytes, Math.min(precision, bytes.length)));
    }

    private String integer(Value value) {
        BuiltinTypes types = value.context().types();
        long size = switch (length) {
            case "" -> Integer.BYTES;
            case "hh" -> Byte.BYTES;
            case "h" -> Short.BYTES;
            case "ll", "j", "L" -> Long.BYTES;
            default -> types.voidPointer().size();
        };
        boolean signed = letter == 'd' || letter == 'i';
        BigInteger number = Value.of(value.context(), types.integer(size, signed), value.asInteger())
                .asInteger();
        int radix = letter == 'o' ? 8 : Character.toLowerCase(letter) == 'x' ? 16 : 10;
        String digits =
                precision == 0 && number.signum() == 0 ? "" : number.abs().toString(radix);
        digits = "0".repeat(Math.max(0, precision - digits.length())) + digits;
        String prefix = signed ? sign(number.signum() < 0) : "";
        if (has('#') && number.signum() != 0) {
            prefix += radix == 16 ? "0x" : radix == 8 && !digits.startsWith("0") ? "0" : "";
        }
        return cased(padded(prefix, digits, precision < 0));
    }

    private String real(Real real) {
        int digits = precision < 0 ? 6 : precision;
        String text = Double.isNaN(real.approximate()) ? "nan" : "inf";
        if (real.finite()) {
            text = switch (Character.toLowerCase(letter)) {
                case 'e' -> FloatFormat.scientific(real.magnitude(), digits);
                case 'f' -> FloatFormat.fixed(real.magnitude(), digits);
                default -> FloatFormat.general(real.magnitude(), Math.max(1, digits), has('#'));
            };
        }
        return cased(padded(sign(real.isNegative()), text, real.finite()));
    }

    private String sign(boolean negative) {
        return negative ? "-" : has('+') ? "+" : has(' ') ? " " : "";
    }

    private String cased(String text) {
        return Character.isUpperCase(letter) ? text.toUpperCase(Locale.ROOT) : text;
    }

    private String padded(String prefix, String body, boolean mayUseZeros) {
        int gap = Math.max(0, width - prefix.length() - body.length());
        if (has('-')) {
            return prefix + body + " ".repeat(gap);
        }
        return has('0') && mayUseZeros ? prefix + "0".repeat(gap) + body : " ".repeat(gap) + prefix + body;
    }
}
