package dev.backstep.arch;

import dev.backstep.arch.recipe.Flow;
import java.util.OptionalLong;
import java.util.function.LongFunction;

/** Shows instructions as GDB does. Any number of threads may use one. */
public interface Disassembler {
    /**
     * Decodes the instruction at {@code code[offset]}. Bad or cut-off bytes give {@code (bad)} and a length above 0.
     *
     * @param labels the label of an address, such as {@code main+4}, or an empty string
     */
    Line decode(byte[] code, int offset, long address, LongFunction<String> labels);

    default Line decode(byte[] code, long address) {
        return decode(code, 0, address, unused -> "");
    }

    /** One instruction, with where it goes if it is a direct jump, branch or call. */
    record Line(int length, String text, Flow flow, OptionalLong target) {}

    /** An address as operands show it: {@code 0x401136 <main+4>}. */
    static String address(long address, LongFunction<String> labels) {
        String label = labels.apply(address);
        return "0x" + Long.toHexString(address) + (label.isEmpty() ? "" : " <" + label + ">");
    }
}
