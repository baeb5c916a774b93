package dev.backstep.cli.look;

import dev.backstep.arch.Disassembler;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import java.util.Arrays;

/** One instruction as it lies in memory at the current position. It has no bytes if they are unavailable. */
public record Instruction(byte[] bytes, String text) {
    public static Instruction at(Context context, long address) {
        Bytes code = read(context, address, context.architecture().maxInstructionBytes());
        Disassembler.Line line = context.architecture()
                .disassembler()
                .decode(
                        code.data(),
                        0,
                        address,
                        target -> context.modules().label(target).orElse(""));
        int missing = code.missing().nextSetBit(0);
        return missing >= 0 && missing < line.length()
                ? new Instruction(new byte[0], "<unavailable>")
                : new Instruction(Arrays.copyOf(code.data(), line.length()), line.text());
    }

    /** The last instruction of a mapping may be shorter than the longest there is. */
    private static Bytes read(Context context, long address, int most) {
        for (int length = most; ; length--) {
            try {
                return context.target().read(context.process(), address, length);
            } catch (UnmappedException e) {
                if (length == 1) {
                    throw e;
                }
            }
        }
    }

    /** The arrow before the instruction at which the frame stands, or as many spaces. */
    static String marker(Context context, long address) {
        return address == context.frame().pc() ? "=> " : "   ";
    }
}
