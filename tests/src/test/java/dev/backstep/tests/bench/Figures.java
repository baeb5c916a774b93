package dev.backstep.tests.bench;

import java.math.BigDecimal;
import java.math.MathContext;

/** Prints each figure with its limit and verdict, and counts the misses. */
final class Figures {
    private int misses;

    void atMost(String what, double value, double limit, String unit) {
        judge(what, value, unit, "at most " + format(limit), value <= limit);
    }

    void atLeast(String what, double value, double limit, String unit) {
        judge(what, value, unit, "at least " + format(limit), value >= limit);
    }

    /** A figure that has no limit. */
    void note(String what, double value, String unit) {
        System.out.printf("  %-62s %9s %s%n", what, format(value), unit);
    }

    /** Says why there is no figure, where that is no fault of ours. */
    void skip(String what, String reason) {
        System.out.printf("  %-62s not measured: %s%n", what, reason);
    }

    void fail(String what, Throwable cause) {
        misses++;
        System.out.printf("  %-62s FAILED: %s%n", what, cause);
    }

    int misses() {
        return misses;
    }

    private void judge(String what, double value, String unit, String limit, boolean met) {
        misses += met ? 0 : 1;
        System.out.printf("  %-62s %9s %-8s %-14s %s%n", what, format(value), unit, limit, met ? "ok" : "MISSED");
    }

    private static String format(double value) {
        return Double.isFinite(value)
                ? BigDecimal.valueOf(value)
                        .round(new MathContext(3))
                        .stripTrailingZeros()
                        .toPlainString()
                : String.valueOf(value);
    }
}
