package dev.backstep.cli;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Counts, sizes and durations as options take them: a number above zero, with or without a fraction, and a unit. */
public final class Quantities {
    private static final int LONGEST = 32;

    private static final Map<String, Long> COUNTS =
            Map.of("", 1L, "k", 1_000L, "m", 1_000_000L, "g", 1_000_000_000L, "t", 1_000_000_000_000L);
    private static final Map<String, Long> SIZES =
            Map.of("", 1L, "k", 1L << 10, "m", 1L << 20, "g", 1L << 30, "t", 1L << 40);
    private static final Map<String, Long> NANOS = Map.of(
            "ms", 1_000_000L, "", 1_000_000_000L, "s", 1_000_000_000L, "m", 60_000_000_000L, "h", 3_600_000_000_000L);

    private Quantities() {}

    /** Powers of 1,000. */
    public static final class Count implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(text, text, COUNTS, "a count above zero, such as 500k, 100M or 2G");
        }
    }

    /** Bytes, in powers of 1,024. */
    public static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(
                    text,
                    text.replaceFirst("(?i)(?<=[kmgt])ib$|b$", ""),
                    SIZES,
                    "a size above zero, such as 500M or 8G");
        }
    }

    /** A bare number is seconds. */
    public static final class Time implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            return Duration.ofNanos(parse(text, text, NANOS, "a duration above zero, such as 500ms, 30s or 5m"));
        }
    }

    private static long parse(String given, String text, Map<String, Long> units, String expected) {
        int digits = 0;
        while (digits < text.length() && "0123456789.".indexOf(text.charAt(digits)) >= 0) {
            digits++;
        }
        Long unit = units.get(text.substring(digits).toLowerCase(Locale.ROOT));
        long value;
        try {
            value = unit == null || digits > LONGEST
                    ? 0
                    : new BigDecimal(text.substring(0, digits))
                            .multiply(BigDecimal.valueOf(unit))
                            .setScale(0, RoundingMode.DOWN)
                            .longValueExact();
        } catch (NumberFormatException e) {
            value = 0;
        } catch (ArithmeticException e) {
            value = Long.MAX_VALUE;
        }
        if (value <= 0 || value > 1L << 60) {
            throw new TypeConversionException(
                    "'" + given + "' is " + (value > 0 ? "too large: give " : "not ") + expected);
        }
        return value;
    }
}
