package dev.backstep.dwarf.demangle;

import java.util.function.Supplier;

/** A position in a mangled name, which also bounds how deep and how long its parser may go. */
final class Cursor {
    private static final int MAX_STEPS = 200_000;

    private final String text;
    int position;
    private int depth;
    private int steps;

    Cursor(String text, int position) {
        this.text = text;
        this.position = position;
    }

    /** The next character, or 0 at the end. */
    char peek() {
        return peek(0);
    }

    char peek(int ahead) {
        return position + ahead < text.length() ? text.charAt(position + ahead) : 0;
    }

    char next() {
        Malformed.unless(position < text.length());
        return text.charAt(position++);
    }

    boolean sees(String prefix) {
        return text.startsWith(prefix, position);
    }

    boolean seesAny(String characters) {
        return characters.indexOf(peek()) >= 0;
    }

    boolean seesDigit() {
        return peek() >= '0' && peek() <= '9';
    }

    boolean accept(String prefix) {
        boolean found = sees(prefix);
        position += found ? prefix.length() : 0;
        return found;
    }

    void expect(String prefix) {
        Malformed.unless(accept(prefix));
    }

    String take(int count) {
        Malformed.unless(count <= text.length() - position);
        position += count;
        return text.substring(position - count, position);
    }

    /** The text before the next {@code end}, which is passed over too. */
    String until(char end) {
        int at = text.indexOf(end, position);
        Malformed.unless(at >= 0);
        String found = take(at - position);
        position++;
        return found;
    }

    String rest() {
        return take(text.length() - position);
    }

    int decimal() {
        Malformed.unless(seesDigit());
        int value = 0;
        while (seesDigit()) {
            Malformed.unless(value < Integer.MAX_VALUE / 10 - 1);
            value = 10 * value + (next() - '0');
        }
        return value;
    }

    <T> T nested(Supplier<T> parser) {
        Malformed.unless(++depth <= Demangler.MAX_DEPTH && ++steps <= MAX_STEPS);
        try {
            return parser.get();
        } finally {
            depth--;
        }
    }
}
