package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.fmt.FormatterOptions;
import com.github.icedland.iced.x86.fmt.StringOutput;
import com.github.icedland.iced.x86.fmt.gas.GasFormatter;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.Flow;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** AT&amp;T syntax, laid out as GDB does. */
final class X86Disassembler implements Disassembler {
    private static final GasFormatter FORMATTER = formatter();

    private static final Pattern ZERO = Pattern.compile("(?<=[ ,$*:])0(?=$|[,(])");

    private static final Pattern BY_ONE = Pattern.compile("(s[ah]|r[oc])[lr]");
    private static final Pattern NEEDLESS_SUFFIX = Pattern.compile("\\b(call|jmp|push|pop)[lq]( +)");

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
        options.setShowZeroDisplacements(true);
        options.setShowBranchSize(false);
        return formatter;
    }

    @Override
    public Line decode(byte[] code, int offset, long address, LongFunction<String> labels) {
        Instruction instruction = X86Decoder.instructionAt(bitness, code, offset, address);
        if (instruction.isInvalid()) {
            return new Line(1, "(bad)", Flow.NEXT, OptionalLong.empty());
        }
        StringOutput output = new StringOutput();
        synchronized (FORMATTER) {
            FORMATTER.format(instruction, output);
        }
        String text =
                asBinutils(instruction, output.toStringAndReset(), code[offset + instruction.getLength() - 1] == 1);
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

    /** The differences between iced's spelling and that of binutils. */
    private static String asBinutils(Instruction instruction, String spelled, boolean endsInOne) {
        String text = spelled;
        if (instruction.getMemoryIndex() != Register.NONE && instruction.getMemoryIndexScale() == 1) {
            text = text.replace(")", ",1)");
        }
        if (instruction.isStringInstruction() && !instruction.hasSegmentPrefix()) {
            text = text.replaceAll("\\(%.si", "%ds:$0").replaceAll("\\(%.di", "%es:$0");
        } else if (instruction.getMnemonic() == Mnemonic.IMUL
                && instruction.getOpCount() == 3
                && instruction.getOp1Kind() == OpKind.REGISTER
                && instruction.getOp0Register() == instruction.getOp1Register()) {
            text += text.substring(text.lastIndexOf(','));
        } else if (BY_ONE.matcher(text).lookingAt() && !endsInOne) {
            text = text.replace("$0x1,", "");
        }
        Matcher sized = NEEDLESS_SUFFIX.matcher(text);
        if (sized.find()) {
            text = sized.replaceFirst(sized.start() == 0 ? "$1 $2" : "$1$2");
        }
        return ZERO.matcher(text).replaceAll("0x0");
    }
}
