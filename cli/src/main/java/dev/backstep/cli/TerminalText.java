package dev.backstep.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/**
 * Makes text from a recorded program (output, arguments, paths, symbols, sources) safe to print: whatever could steer a
 * terminal or reorder a line appears as a C escape. Backslashes are left alone, so applying it twice changes nothing.
 */
public final class TerminalText {
    private TerminalText() {}

    /** Text that may span lines: newlines and tabs stay. */
    public static String block(String text) {
        return escape(text, true);
    }

    /** Text that must stay on one line. */
    public static String line(String text) {
        return escape(text, false);
    }

    public static String line(byte[] text) {
        return line(decode(text));
    }

    /** Decodes UTF-8, with an octal escape for each byte that is not. */
    public static String decode(byte[] bytes) {
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer run = CharBuffer.allocate(bytes.length);
        StringBuilder text = new StringBuilder(bytes.length);
        while (in.hasRemaining()) {
            CoderResult result = decoder.decode(in, run.clear(), true);
            text.append(run.flip());
            for (int i = 0; result.isError() && i < result.length(); i++) {
                appendOctal(text, in.get());
            }
        }
        return text.toString();
    }

    private static String escape(String text, boolean keepLayout) {
        StringBuilder safe = null;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            boolean plain = !isUnsafe(c) || (keepLayout && (c == '\n' || c == '\t'));
            if (!plain && safe == null) {
                safe = new StringBuilder(text.length() + 16).append(text, 0, i);
            }
            if (safe != null && plain) {
                safe.append(c);
            } else if (safe != null) {
                appendEscape(safe, c);
            }
        }
        return safe == null ? text : safe.toString();
    }

    /** Controls, line and paragraph separators, and the marks that override the direction of text. */
    static boolean isUnsafe(char c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    }

    private static void appendEscape(StringBuilder text, char c) {
        int named = "\n\t\r".indexOf(c);
        if (named >= 0) {
            text.append('\\').append("ntr".charAt(named));
            return;
        }
        for (byte b : String.valueOf(c).getBytes(UTF_8)) {
            appendOctal(text, b);
        }
    }

    private static void appendOctal(StringBuilder text, byte b) {
        text.append('\\').append((b >> 6) & 3).append((b >> 3) & 7).append(b & 7);
    }
}
