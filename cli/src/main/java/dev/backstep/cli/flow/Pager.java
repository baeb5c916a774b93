package dev.backstep.cli.flow;

import dev.backstep.cli.prompt.CommandError;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses which items of a history to show, by GDB's range arguments, and remembers them for the next request. */
final class Pager {
    /** Numbered items. A boundary is the number of the item that follows it. */
    interface Items {
        /** Moves over up to {@code count} items, backwards if that is negative. */
        Moved move(long boundary, long count);

        /** The boundary before the current item, or after the last. */
        long current();

        boolean inBounds(long number);
    }

    record Moved(long boundary, long passed) {}

    /** The items from one boundary to another. */
    record Page(long from, long to) {}

    static final long DEFAULT_SIZE = 10;
    static final long UNLIMITED = 1L << 60;

    private static final Pattern RANGE = Pattern.compile("([0-9]{1,18})(?:\\s*,\\s*([-+]?)\\s*([0-9]{1,18}))?");

    private @Nullable Page last;

    /** For when the debugger has moved. */
    void forget() {
        last = null;
    }

    /** Null if there is nothing more that way. */
    @Nullable
    Page choose(Items items, String range, long size) {
        Page page;
        if (range.isEmpty() || range.equals("+") || range.equals("-")) {
            long count = range.equals("-") ? -size : size;
            page = last == null ? around(items, count) : beside(items, count < 0 ? last.from() : last.to(), count);
        } else {
            page = explicit(items, range, size);
        }
        if (page.from() == page.to()) {
            return null;
        }
        last = page;
        return page;
    }

    private static Page beside(Items items, long boundary, long count) {
        long other = items.move(boundary, count).boundary();
        return new Page(Math.min(boundary, other), Math.max(boundary, other));
    }

    /** Includes the current item, and makes up on one side what the other lacks. */
    private static Page around(Items items, long count) {
        long size = Math.abs(count);
        long current = items.current();
        Moved ahead = items.move(current, count < 0 ? 1 : size);
        Moved back = items.move(current, -(size - ahead.passed()));
        return new Page(
                back.boundary(),
                items.move(ahead.boundary(), size - ahead.passed() - back.passed())
                        .boundary());
    }

    private static Page explicit(Items items, String range, long size) {
        Matcher parts = RANGE.matcher(range);
        if (!parts.matches()) {
            throw new CommandError("\"" + range + "\" is not a range: give -, N, N,M, N,+COUNT or N,-COUNT.");
        }
        long first = Long.parseLong(parts.group(1));
        long second = parts.group(3) == null ? size : Long.parseLong(parts.group(3));
        String sign = parts.group(3) == null ? "+" : parts.group(2);
        if (sign.isEmpty() ? second < first : second == 0) {
            throw new CommandError("Bad range.");
        }
        if (!items.inBounds(first)) {
            throw new CommandError("Range out of bounds.");
        }
        if (sign.isEmpty()) {
            return new Page(
                    first,
                    Math.min(second + 1, items.move(first, second + 1 - first).boundary()));
        }
        return sign.equals("+") ? beside(items, first, second) : beside(items, first + 1, -second);
    }
}
