package dev.backstep.arch.syscall;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToIntFunction;

/** What one system call, or one request of a call such as ioctl, may do. */
public record Effects(Blocking blocking, List<Write> writes, Coverage coverage, Role role) {
    /** Of a call that the table does not have. */
    public static final Effects UNKNOWN = new Effects(Blocking.MAYBE, List.of(), Coverage.UNKNOWN, Role.NONE);

    /** Whether it may wait for another thread or an outsider. */
    public enum Blocking {
        NEVER,
        /** Unless argument 0 is a regular file. */
        UNLESS_FILE,
        MAYBE
    }

    /** Whether the listed writes are all. */
    public enum Coverage {
        COMPLETE,
        UNKNOWN,
        /** The kernel may go on writing after the call has returned. */
        ASYNCHRONOUS
    }

    static Effects parse(List<String> words, ToIntFunction<String> sizes) {
        Blocking blocking = Blocking.NEVER;
        Coverage coverage = Coverage.COMPLETE;
        Role role = Role.NONE;
        List<Write> writes = new ArrayList<>();
        for (String word : words) {
            switch (word) {
                case "blocks" -> blocking = Blocking.MAYBE;
                case "waits" -> blocking = Blocking.UNLESS_FILE;
                case "unknown" -> coverage = Coverage.UNKNOWN;
                case "asynchronous" -> coverage = Coverage.ASYNCHRONOUS;
                default -> {
                    if (Character.isDigit(word.charAt(0))) {
                        writes.add(write(word, sizes));
                    } else {
                        role = Role.valueOf(word.toUpperCase(Locale.ROOT).replace('-', '_'));
                    }
                }
            }
        }
        return new Effects(blocking, List.copyOf(writes), coverage, role);
    }

    private static Write write(String word, ToIntFunction<String> sizes) {
        int argument = word.charAt(0) - '0';
        String what = word.substring(2);
        for (Write.Shape shape : Write.Shape.values()) {
            if (shape.name().equalsIgnoreCase(what)) {
                return new Write(argument, shape, Size.ZERO);
            }
        }
        Write.Shape shape = switch (word.charAt(1)) {
            case '=' -> Write.Shape.ON_SUCCESS;
            case '!' -> Write.Shape.ALWAYS;
            case '~' -> Write.Shape.IF_CHANGED;
            default -> throw new IllegalArgumentException("no effect " + word);
        };
        return new Write(argument, shape, Size.parse(what, sizes));
    }
}
