package dev.backstep.engine.values;

/**
 * How values are shown.
 *
 * @param format one of GDB's letters ({@code xduotacfzs}), or {@link #NATURAL}
 * @param elements how many elements or characters of one array or string are shown
 * @param pretty whether members go on lines of their own
 * @param raw whether library containers are shown by their members and not by their content
 */
public record PrintOptions(char format, int elements, boolean pretty, boolean raw) {
    public static final char NATURAL = ' ';
    public static final PrintOptions DEFAULT = new PrintOptions(NATURAL, 200, false, false);

    /** What "unlimited" elements comes to. */
    public static final int MAX_ELEMENTS = 1 << 20;

    public PrintOptions withFormat(char letter) {
        return new PrintOptions(letter, elements, pretty, raw);
    }

    /** A limit of 0 means as many as there can be. */
    public PrintOptions withElements(int limit) {
        return new PrintOptions(format, limit <= 0 ? MAX_ELEMENTS : Math.min(limit, MAX_ELEMENTS), pretty, raw);
    }

    public PrintOptions withPretty(boolean on) {
        return new PrintOptions(format, elements, on, raw);
    }

    public PrintOptions withRaw(boolean on) {
        return new PrintOptions(format, elements, pretty, on);
    }

    /** Whether scalars are shown in a format that overrides their type. */
    boolean isFormatted() {
        return format != NATURAL && format != 's';
    }
}
