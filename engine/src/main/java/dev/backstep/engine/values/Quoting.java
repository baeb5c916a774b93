package dev.backstep.engine.values;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Turns the program's characters into text that is safe to show: whatever a terminal could act on, or could not draw,
 * becomes a C escape. Narrow text is taken as UTF-8.
 */
public final class Quoting {
    /** A run longer than this is shown once, with its length. */
    static final int REPEAT_THRESHOLD = 10;

    private static final String CONTROLS = "\007\b\t\n\013\f\r";
    private static final String CONTROL_LETTERS = "abtnvfr";

    private Quoting() {}

    /** Makes what the program wrote safe to show. Line breaks and tabs stay. */
    public static String plain(byte[] text) {
        StringBuilder out = new StringBuilder();
        for (int character : decodeUtf8(text)) {
            if (character == '\n' || character == '\t' || isPrintable(character)) {
                out.appendCodePoint(character);
            } else {
                escape(out, character, 1);
            }
        }
        return out.toString();
    }

    /** Bytes as one C string literal, in full. */
    public static String quoted(byte[] text) {
        StringBuilder out = new StringBuilder("\"");
        boolean afterHex = false;
        for (int character : decodeUtf8(text)) {
            afterHex = append(out, character, 1, '"', afterHex);
        }
        return out.append('"').toString();
    }

    private static boolean isPrintable(int character) {
        if (!Character.isValidCodePoint(character)) {
            return false;
        }
        int type = Character.getType(character);
        return type != Character.CONTROL
                && type != Character.FORMAT
                && type != Character.UNASSIGNED
                && type != Character.SURROGATE
                && type != Character.PRIVATE_USE
                && type != Character.LINE_SEPARATOR
                && type != Character.PARAGRAPH_SEPARATOR;
    }

    /** Code points; a byte that is part of none is given as its complement, a negative number. */
    static int[] decodeUtf8(byte[] bytes) {
        int[] characters = new int[bytes.length];
        int count = 0;
        int at = 0;
        while (at < bytes.length) {
            int lead = bytes[at] & 0xff;
            int length = lead < 0x80 ? 1 : Integer.numberOfLeadingZeros(~(lead << 24));
            int character = lead < 0x80 ? lead : continued(bytes, at, length);
            characters[count++] = character < 0 ? ~lead : character;
            at += character < 0 ? 1 : length;
        }
        return Arrays.copyOf(characters, count);
    }

    /** Code points as UTF-8, with U+FFFD for a number that is none. */
    static byte[] encodeUtf8(int... characters) {
        int[] valid = Arrays.stream(characters)
                .map(each -> Character.isValidCodePoint(each) && Character.getType(each) != Character.SURROGATE
                        ? each
                        : 0xfffd)
                .toArray();
        return new String(valid, 0, valid.length).getBytes(StandardCharsets.UTF_8);
    }

    private static int continued(byte[] bytes, int at, int length) {
        if (length < 2 || length > 4 || at + length > bytes.length) {
            return -1;
        }
        int character = bytes[at] & (0x7f >> length);
        for (int i = 1; i < length; i++) {
            if ((bytes[at + i] & 0xc0) != 0x80) {
                return -1;
            }
            character = character << 6 | (bytes[at + i] & 0x3f);
        }
        int least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
        boolean surrogate = character >= Character.MIN_SURROGATE && character <= Character.MAX_SURROGATE;
        return character < least || character > Character.MAX_CODE_POINT || surrogate ? -1 : character;
    }

    /** One character in single quotes. {@code unit} is the size of its type in bytes. */
    static String character(int code, int unit, String prefix) {
        StringBuilder out = new StringBuilder(prefix).append('\'');
        append(out, unit == 1 && (code & 0x80) != 0 ? ~(code & 0xff) : code, unit, '\'', false);
        return out.append('\'').toString();
    }

    /**
     * A string in double quotes, with long runs counted: {@code "ab", 'c' <repeats 30 times>}.
     *
     * @param goesOn whether there is more than these characters
     */
    static String string(int[] characters, int unit, String prefix, int limit, boolean goesOn) {
        List<String> segments = new ArrayList<>();
        StringBuilder open = new StringBuilder();
        boolean afterHex = false;
        int at = 0;
        while (at < characters.length && at < limit) {
            int end = at + 1;
            while (end < characters.length && characters[end] == characters[at]) {
                end++;
            }
            if (end - at > REPEAT_THRESHOLD) {
                close(open, segments);
                StringBuilder run = new StringBuilder("'");
                append(run, characters[at], unit, '\'', false);
                segments.add(run + "' <repeats " + (end - at) + " times>");
                afterHex = false;
            } else {
                for (int i = at; i < end; i++) {
                    afterHex = append(open, characters[i], unit, '"', afterHex);
                }
            }
            at = end;
        }
        close(open, segments);
        return prefix
                + (segments.isEmpty() ? "\"\"" : String.join(", ", segments))
                + (goesOn || at < characters.length ? "..." : "");
    }

    private static void close(StringBuilder open, List<String> segments) {
        if (!open.isEmpty()) {
            segments.add("\"" + open + "\"");
            open.setLength(0);
        }
    }

    /** Returns whether it ended with a hexadecimal escape, which a following digit would seem to belong to. */
    private static boolean append(StringBuilder out, int character, int unit, char quote, boolean afterHex) {
        if (!isPrintable(character) || (afterHex && character < 0x80 && Character.digit(character, 16) >= 0)) {
            return escape(out, character, unit);
        }
        out.append(character == quote || character == '\\' ? "\\" : "").appendCodePoint(character);
        return false;
    }

    private static boolean escape(StringBuilder out, int character, int unit) {
        int control = character < 0 ? -1 : CONTROLS.indexOf(character);
        if (control >= 0) {
            out.append('\\').append(CONTROL_LETTERS.charAt(control));
        } else if (unit == 1 && character >= 0) {
            for (byte part : Character.toString(character).getBytes(StandardCharsets.UTF_8)) {
                octal(out, part & 0xff);
            }
        } else if (unit == 1 || (character >= 0 && character <= 0777)) {
            octal(out, character < 0 ? ~character : character);
        } else {
            out.append("\\x").append(Integer.toHexString(character));
            return true;
        }
        return false;
    }

    private static void octal(StringBuilder out, int code) {
        out.append('\\').append(code >> 6).append(code >> 3 & 7).append(code & 7);
    }
}
