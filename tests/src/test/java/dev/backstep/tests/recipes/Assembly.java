package dev.backstep.tests.recipes;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.enc.Encoder;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import com.github.icedland.iced.x86.info.OpCodeOperandKind;
import java.io.ByteArrayOutputStream;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.Map;

/** Machine code being laid out at a known address, with the length of the instruction at each offset. */
final class Assembly {
    /** A memory operand. */
    record Address(int segment, int base, int index, int scale, long displacement, boolean narrow) {
        static Address absolute(long address) {
            return new Address(Register.NONE, Register.RIP, Register.NONE, 1, address, false);
        }

        static Address at(int base, long displacement) {
            return new Address(Register.NONE, base, Register.NONE, 1, displacement, false);
        }
    }

    /** The implied operand of a string instruction, as one of iced's operand kinds. */
    record Implied(int kind) {}

    private static final Map<Integer, String> OPERAND_KINDS = namesIn(OpCodeOperandKind.class);

    final ByteArrayOutputStream code = new ByteArrayOutputStream();
    final ByteArrayOutputStream lengths = new ByteArrayOutputStream();
    private final long origin;

    Assembly(long origin) {
        this.origin = origin;
    }

    /** The names of a class of integer constants. */
    static Map<Integer, String> namesIn(Class<?> constants) {
        Map<Integer, String> names = new HashMap<>();
        for (Field field : constants.getFields()) {
            try {
                names.put(field.getInt(null), field.getName());
            } catch (IllegalAccessException e) {
                throw new LinkageError(field.getName(), e);
            }
        }
        return names;
    }

    static OpCodeInfo infoOf(int code) {
        Instruction instruction = new Instruction();
        instruction.setCode(code);
        return instruction.getOpCode();
    }

    static String kindOf(OpCodeInfo info, int operand) {
        return OPERAND_KINDS.get(info.getOpKind(operand));
    }

    /** An operand is an Integer for a register, a Long for an immediate or a target, an Address, or an Implied. */
    static Instruction instruction(int code, Object... operands) {
        Instruction instruction = new Instruction();
        instruction.setCode(code);
        for (int i = 0; i < operands.length; i++) {
            if (operands[i] instanceof Integer register) {
                instruction.setOpKind(i, OpKind.REGISTER);
                instruction.setOpRegister(i, register);
            } else if (operands[i] instanceof Implied implied) {
                instruction.setOpKind(i, implied.kind);
            } else if (operands[i] instanceof Address address) {
                instruction.setOpKind(i, OpKind.MEMORY);
                setAddress(instruction, address);
            } else {
                setNumber(instruction, i, (Long) operands[i], i > 0 && operands[i - 1] instanceof Long);
            }
        }
        return instruction;
    }

    private static void setAddress(Instruction instruction, Address address) {
        instruction.setSegmentPrefix(address.segment);
        instruction.setMemoryBase(address.base);
        instruction.setMemoryIndex(address.index);
        instruction.setMemoryIndexScale(address.scale);
        instruction.setMemoryDisplacement64(address.narrow ? address.displacement & 0xffffffffL : address.displacement);
        boolean small = address.base >= Register.EAX && address.base <= Register.R15;
        instruction.setMemoryDisplSize(small ? (address.displacement == 0 ? 0 : 1) : address.narrow ? 4 : 8);
    }

    private static void setNumber(Instruction instruction, int operand, long value, boolean second) {
        String kind = kindOf(instruction.getOpCode(), operand);
        if (kind.startsWith("BR")) {
            instruction.setOpKind(operand, OpKind.NEAR_BRANCH64);
            instruction.setNearBranch64(value);
            return;
        }
        instruction.setOpKind(
                operand,
                switch (kind) {
                    case "IMM8SEX16" -> OpKind.IMMEDIATE8TO16;
                    case "IMM8SEX32" -> OpKind.IMMEDIATE8TO32;
                    case "IMM8SEX64" -> OpKind.IMMEDIATE8TO64;
                    case "IMM16" -> OpKind.IMMEDIATE16;
                    case "IMM32" -> OpKind.IMMEDIATE32;
                    case "IMM32SEX64" -> OpKind.IMMEDIATE32TO64;
                    case "IMM64" -> OpKind.IMMEDIATE64;
                    default -> second ? OpKind.IMMEDIATE8_2ND : OpKind.IMMEDIATE8;
                });
        instruction.setImmediate(operand, value);
    }

    long here() {
        return origin + code.size();
    }

    void emit(int code, Object... operands) {
        Instruction instruction = instruction(code, operands);
        if (!tryEmit(instruction)) {
            throw new AssertionError("cannot encode " + instruction);
        }
    }

    /** Returns false if the operands do not go together, such as a high byte with a REX prefix. */
    boolean tryEmit(Instruction instruction) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        if (!(new Encoder(64, bytes::write).tryEncode(instruction, here()) instanceof Integer length)) {
            return false;
        }
        code.writeBytes(bytes.toByteArray());
        lengths.write(length);
        lengths.writeBytes(new byte[length - 1]);
        return true;
    }

    /** Code that will lie this many bytes from here, to be {@link #append}ed once the gap is filled. */
    Assembly after(int gap) {
        return new Assembly(here() + gap);
    }

    void append(Assembly next) {
        if (next.origin != here()) {
            throw new AssertionError("code was laid out for another address");
        }
        code.writeBytes(next.code.toByteArray());
        lengths.writeBytes(next.lengths.toByteArray());
    }
}
