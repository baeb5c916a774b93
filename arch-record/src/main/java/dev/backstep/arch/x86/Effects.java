package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.CodeSize;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.Step;

/** One instruction's recipe in the making, with its integer operands and its address as values. */
final class Effects {
    final RecipeBuilder b = new RecipeBuilder();
    final X86Cpu cpu;
    final Instruction instruction;
    final int mnemonic;
    /** The width of a general register: 8, or 4 in 32-bit code. */
    final int slot;
    /** Whether formulas may use the status flags that the instruction reads. */
    final boolean trusted;

    /** The new value of each general register, plus one; 0 if it has none yet. */
    private final int[] written = new int[16];

    private int loaded = Step.NONE;

    Effects(X86Cpu cpu, Instruction instruction, boolean trusted) {
        this.cpu = cpu;
        this.instruction = instruction;
        this.mnemonic = instruction.getMnemonic();
        this.slot = instruction.getCodeSize() == CodeSize.CODE32 ? 4 : 8;
        this.trusted = trusted;
    }

    Recipe build(byte[] code, Flow flow) {
        return b.build(code, flow);
    }

    int count() {
        return instruction.getOpCount();
    }

    int size(int operand) {
        return X86Operands.bytes(instruction, operand);
    }

    boolean isMemory(int operand) {
        return instruction.getOpKind(operand) >= OpKind.MEMORY_SEG_SI;
    }

    /** An operand's register, or {@link Register#NONE}. */
    int register(int operand) {
        boolean present = operand < count() && instruction.getOpKind(operand) == OpKind.REGISTER;
        return present ? instruction.getOpRegister(operand) : Register.NONE;
    }

    /** The last operand, which is an immediate byte. */
    int selector() {
        return instruction.getImmediate8() & 0xff;
    }

    /** A general register as it was. */
    int word(int word) {
        return b.read(word, slot);
    }

    /** An integer operand, above whose size lies anything. */
    int raw(int operand) {
        if (isMemory(operand)) {
            if (loaded == Step.NONE) {
                loaded = b.load(size(operand), address());
            }
            return loaded;
        }
        int register = register(operand);
        return register == Register.NONE ? b.constant(instruction.getImmediate(operand)) : rawRegister(register);
    }

    /** An integer operand, zero-extended. */
    int unsigned(int operand) {
        return b.truncate(raw(operand), size(operand));
    }

    private int rawRegister(int register) {
        if (X86Operands.isSegment(register)) {
            int at = X86Operands.selectorOffset(register);
            return b.extract(b.read(X86Words.SELECTORS + at / 8), at % 8, 2);
        }
        if (X86Operands.maskWord(register) >= 0) {
            return b.read(X86Operands.maskWord(register));
        }
        int whole = word(X86Operands.generalWord(register));
        return X86Operands.isHighByte(register) ? b.extract(whole, 1, 1) : whole;
    }

    /** Writes the low bytes of a value to an integer operand. */
    void write(int operand, int value) {
        int register = register(operand);
        if (register == Register.NONE) {
            b.store(size(operand), address(), value);
        } else if (X86Operands.isSegment(register)) {
            writeSegment(register, value);
        } else if (X86Operands.isHighByte(register)) {
            int word = X86Operands.generalWord(register);
            setWord(word, b.insert(latest(word), 1, 1, value));
        } else {
            writeWord(X86Operands.generalWord(register), size(operand), value);
        }
    }

    /** Writes the low bytes of a general register: 4 bytes clear the rest, and fewer keep it. */
    void writeWord(int word, int size, int value) {
        setWord(word, size >= 4 ? b.truncate(value, size) : b.insert(latest(word), 0, size, value));
    }

    void setWord(int word, int value) {
        written[word] = value + 1;
        b.set(word, value);
    }

    private int latest(int word) {
        return written[word] == 0 ? word(word) : written[word] - 1;
    }

    private void writeSegment(int register, int selector) {
        int at = X86Operands.selectorOffset(register);
        int word = X86Words.SELECTORS + at / 8;
        b.set(word, b.insert(b.read(word), at % 8, 2, selector));
        if (register == Register.FS || register == Register.GS) {
            // Every descriptor that Linux gives a 64-bit program unasked has base 0.
            int base = X86Words.FS_BASE + register - Register.FS;
            b.set(base, slot == 8 ? b.constant(0) : b.capture(base, 4));
        }
    }

    /** An integer operand as the instruction left it, from the log. Above its size lies anything. */
    int captured(int operand) {
        if (isMemory(operand)) {
            return b.captureMemory(size(operand), address(), Step.NONE);
        }
        int whole = b.capture(X86Operands.generalWord(register(operand)), size(operand) == 4 ? 4 : slot);
        return X86Operands.isHighByte(register(operand)) ? b.extract(whole, 1, 1) : whole;
    }

    /** The address of the memory operand. */
    int address() {
        return inSegment(instruction.getMemorySegment(), effectiveAddress());
    }

    /** The address of the memory operand within its segment. */
    int effectiveAddress() {
        int base = instruction.getMemoryBase();
        if (instruction.isIPRelativeMemoryOperand()) {
            int target = b.pc(instruction.ipRelativeMemoryAddress() - instruction.getIP());
            return base == Register.EIP ? b.truncate(target, 4) : target;
        }
        int index = instruction.getMemoryIndex();
        if (index == Register.NONE) {
            return indexed(Step.NONE);
        }
        int value = rawRegister(index);
        return indexed(index == Register.AL ? b.truncate(value, 1) : value);
    }

    /** The effective address for a value of the index. */
    int indexed(int index) {
        int base = instruction.getMemoryBase();
        int sum = base == Register.NONE ? b.constant(0) : rawRegister(base);
        if (index != Step.NONE) {
            sum = b.add(sum, b.shiftLeft(index, instruction.getRawMemoryIndexScale()));
        }
        return b.truncate(b.plus(sum, instruction.getMemoryDisplacement64()), addressBytes());
    }

    int addressBytes() {
        if (instruction.getMemoryBase() != Register.NONE) {
            return instruction.isIPRelativeMemoryOperand()
                    ? (instruction.getMemoryBase() == Register.EIP ? 4 : 8)
                    : X86Operands.bytes(instruction.getMemoryBase());
        }
        int index = instruction.getMemoryIndex();
        return X86Operands.generalWord(index) >= 0
                ? X86Operands.bytes(index)
                : Math.max(2, instruction.getMemoryDisplSize());
    }

    int inSegment(int segment, int offset) {
        if (segment != Register.FS && segment != Register.GS) {
            return offset;
        }
        return b.truncate(b.add(b.read(X86Words.FS_BASE + segment - Register.FS), offset), slot);
    }

    /** The address of the next instruction. */
    int next() {
        return b.pc(instruction.getLength());
    }
}
