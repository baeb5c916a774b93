package dev.backstep.cli.gdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.TerminalText;
import java.util.HexFormat;

/** How values are spelled in packets. Parsing fails with {@link IllegalArgumentException}. */
final class Wire {
    static final String OK = "OK";
    static final String ERROR = "E01";
    static final String UNSUPPORTED = "";

    private Wire() {}

    static long number(String hex) {
        return Long.parseUnsignedLong(hex, 16);
    }

    /** Exactly {@code count} numbers with commas between them. */
    static long[] numbers(String list, int count) {
        String[] fields = list.split(",", -1);
        if (fields.length != count) {
            throw new IllegalArgumentException("expected " + count + " fields");
        }
        long[] numbers = new long[count];
        for (int i = 0; i < count; i++) {
            numbers[i] = number(fields[i]);
        }
        return numbers;
    }

    /** An unsigned number, but no more than a limit. */
    static int atMost(long unsigned, int limit) {
        return Long.compareUnsigned(unsigned, limit) < 0 ? (int) unsigned : limit;
    }

    static String hex(long number) {
        return Long.toHexString(number);
    }

    static String hexByte(int value) {
        return HexFormat.of().toHexDigits((byte) value);
    }

    static String hex(String text) {
        return HexFormat.of().formatHex(text.getBytes(UTF_8));
    }

    static String text(String hex) {
        return new String(HexFormat.of().parseHex(hex), UTF_8);
    }

    static String binary(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }

    static String binary(String text) {
        return binary(text.getBytes(UTF_8));
    }

    /** An error whose words GDB shows. */
    static String error(String message) {
        return "E." + message.replaceAll("[^ -~]|[$#}*]", "?");
    }

    /** Text for an XML attribute. */
    static String xml(String text) {
        return TerminalText.line(text)
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace("\"", "&quot;");
    }
}
