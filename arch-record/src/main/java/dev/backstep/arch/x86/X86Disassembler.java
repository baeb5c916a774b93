package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.ByteArrayCodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.fmt.FormatterOptions;
import com.github.icedland.iced.x86.fmt.StringOutput;
import com.github.icedland.iced.x86.fmt.gas.GasFormatter;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.Flow;
import java.util.OptionalLong;
import java.util.function.LongFunction;

/** AT&amp;T syntax, laid out as GDB does. */
final class X86Disassembler implements Disassembler {
    private static final GasFormatter FORMATTER = formatter();

    private final int bitness;

    X86Disassembler(int bitness) {
        this.bitness = bitness;
    }

    private static GasFormatter formatter() {
        GasFormatter formatter = new GasFormatter();
        FormatterOptions options = formatter.getOptions();
        options.setFirstOperandCharIndex(7);
        options.setUppercaseHex(false);
        options.setSmallHexNumbersInDecimal(false);
        options.setBranchLeadingZeros(false);
        options.setRipRelativeAddresses(true);
        options.setAlwaysShowScale(true);
        options.setShowZeroDisplacements(true);
        options.setShowBranchSize(false);
        return formatter;
    }

    static Instruction decode(int bitness, byte[] code, int offset, long address) {
        Decoder decoder = new Decoder(bitness, new ByteArrayCodeReader(code, offset, code.length - offset), 0);
        decoder.setIP(address);
        return decoder.decode();
    }

    @Override
    public Line decode(byte[] code, int offset, long address, LongFunction<String> labels) {
        Instruction instruction = decode(bitness, code, offset, address);
        if (instruction.isInvalid()) {
            return new Line(1, "(bad)", Flow.NEXT, OptionalLong.empty());
        }
        StringOutput output = new StringOutput();
        synchronized (FORMATTER) {
            FORMATTER.format(instruction, output);
        }
        String text = output.toStringAndReset();
        Flow flow = X86Recipes.flowOf(instruction);
        OptionalLong target = OptionalLong.empty();
        if (flow == Flow.BRANCH || flow == Flow.JUMP || flow == Flow.CALL) {
            target = OptionalLong.of(instruction.getNearBranchTarget());
            text = text.substring(0, text.lastIndexOf(' ') + 1) + Disassembler.address(target.getAsLong(), labels);
        } else if (instruction.isIPRelativeMemoryOperand()) {
            text += "        # " + Disassembler.address(instruction.ipRelativeMemoryAddress(), labels);
        }
        return new Line(instruction.getLength(), text, flow, target);
    }
}
