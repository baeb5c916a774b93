package dev.backstep.arch.syscall;

import java.util.function.ToIntFunction;

/** A number of bytes that depends on a system call's arguments and result. The table's head gives the notation. */
public sealed interface Size {
    Size ZERO = new Constant(0);

    long of(long[] arguments, long result);

    static Size parse(String text, ToIntFunction<String> named) {
        for (char operator : new char[] {'<', '+', '*'}) {
            int at = text.indexOf(operator);
            if (at >= 0) {
                return new Operation(
                        operator, parse(text.substring(0, at), named), parse(text.substring(at + 1), named));
            }
        }
        if (Character.isDigit(text.charAt(0))) {
            return new Constant(Long.parseLong(text));
        }
        if (text.equals("ret") || text.equals("some")) {
            return new Result(text.equals("some") ? 1 : Long.MAX_VALUE);
        }
        if (text.length() == 2 && Character.isDigit(text.charAt(1))) {
            return new FromArgument(text.charAt(0), text.charAt(1) - '0', named.applyAsInt("w"));
        }
        return new Constant(named.applyAsInt(text));
    }

    record Constant(long bytes) implements Size {
        @Override
        public long of(long[] arguments, long result) {
            return bytes;
        }
    }

    record Result(long atMost) implements Size {
        @Override
        public long of(long[] arguments, long result) {
            return Math.min(result, atMost);
        }
    }

    record FromArgument(char reading, int index, int wordBytes) implements Size {
        /** Above any real buffer, and small enough that products do not overflow. */
        private static final long HUGE = 1L << 47;

        @Override
        public long of(long[] arguments, long result) {
            long word = arguments[index] < 0 ? HUGE : Math.min(arguments[index], HUGE);
            long integer = Math.max(0, (int) arguments[index]);
            return switch (reading) {
                case 'a' -> word;
                case 'i' -> integer;
                case 'b' -> ((integer + 7) / 8 + wordBytes - 1) / wordBytes * wordBytes;
                case 'p' -> (word + 4095) / 4096;
                default -> throw new IllegalArgumentException("no size " + reading + index);
            };
        }
    }

    record Operation(char operator, Size left, Size right) implements Size {
        @Override
        public long of(long[] arguments, long result) {
            long a = left.of(arguments, result);
            long b = right.of(arguments, result);
            return switch (operator) {
                case '*' -> a * b;
                case '+' -> a + b;
                default -> Math.min(a, b);
            };
        }
    }
}
