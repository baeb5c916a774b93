package dev.backstep.recorder.remote;

import dev.backstep.arch.x86.X86Words;
import java.util.Arrays;

/** Older versions of QEMU give st0 to st7 by their physical numbers, not from the top of the stack. */
final class X87Order {
    private static final String MARKED = "01".repeat(10);
    /** A status word whose top of stack is 1. */
    private static final String ROTATED = "00080000";

    private X87Order() {}

    /** Finds out by moving the top of the stack under a marked register, and then puts both back. */
    static boolean isPhysical(Connection connection, Description description) {
        String first = numberOf("st0", description);
        String status = numberOf("fstat", description);
        if (first.isEmpty()
                || status.isEmpty()
                || !connection.ask("qqemu.sstep").startsWith("0x")) {
            return false;
        }
        String oldStatus = connection.ask("p" + status);
        connection.ask("P" + status + "=00000000");
        String oldFirst = connection.ask("p" + first);
        connection.ask("P" + first + "=" + MARKED);
        connection.ask("P" + status + "=" + ROTATED);
        boolean stayed = connection.ask("p" + first).equals(MARKED);
        connection.ask("P" + status + "=00000000");
        connection.ask("P" + first + "=" + oldFirst);
        connection.ask("P" + status + "=" + oldStatus);
        return stayed;
    }

    private static String numberOf(String name, Description description) {
        return description.registers().stream()
                .filter(entry -> entry.name().equals(name))
                .map(entry -> Integer.toHexString(entry.number()))
                .findFirst()
                .orElse("");
    }

    /** Puts registers that were read in physical order into stack order. */
    static void rotate(long[] words) {
        int top = (int) (words[X86Words.X87_CONTROL] >>> 27 & 7);
        long[] physical = Arrays.copyOfRange(words, X86Words.ST0, X86Words.ST0 + 16);
        for (int i = 0; i < physical.length; i++) {
            words[X86Words.ST0 + i] = physical[(i + 2 * top) % physical.length];
        }
    }
}
