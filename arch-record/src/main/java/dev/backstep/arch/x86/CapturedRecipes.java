package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Status.ALL;

import com.github.icedland.iced.x86.CodeSize;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfo;
import com.github.icedland.iced.x86.info.OpAccess;
import com.github.icedland.iced.x86.info.UsedMemory;
import com.github.icedland.iced.x86.info.UsedRegister;
import dev.backstep.arch.recipe.RecipeBuilder;

/** The general case: whatever iced says that an instruction writes is captured, and what it reads is named. */
final class CapturedRecipes {
    private final Effects e;
    private final RecipeBuilder b;
    private final Instruction instruction;
    private final InstructionInfo info;

    private CapturedRecipes(Effects e, InstructionInfo info) {
        this.e = e;
        this.b = e.b;
        this.instruction = e.instruction;
        this.info = info;
    }

    static void describe(Effects e, InstructionInfo info) {
        CapturedRecipes recipe = new CapturedRecipes(e, info);
        recipe.memory();
        recipe.inputs();
        recipe.registers();
        recipe.flags();
        recipe.floatingPoint();
    }

    private void memory() {
        if (e.mnemonic == Mnemonic.MASKMOVQ
                || e.mnemonic == Mnemonic.MASKMOVDQU
                || e.mnemonic == Mnemonic.VMASKMOVDQU) {
            storeSelectedBytes();
            return;
        }
        for (int operand = 0; operand < e.count(); operand++) {
            if (instruction.getOpKind(operand) == OpKind.MEMORY) {
                access(MemoryImage.of(e), info.getOpAccess(operand));
            }
        }
        for (UsedMemory used : info.getUsedMemory()) {
            boolean onStack =
                    instruction.isStackInstruction() && X86Operands.generalWord(used.getBase()) == X86Words.RSP;
            if (onStack && (!instruction.hasOpKind(OpKind.MEMORY) || X86Operands.writes(used.getAccess()))) {
                int width = used.getAddressSize() == CodeSize.CODE64 ? 8 : 4;
                int address = b.truncate(b.plus(e.word(X86Words.RSP), used.getDisplacement()), width);
                access(MemoryImage.at(b, address, MemorySize.getSize(used.getMemorySize())), used.getAccess());
            }
        }
    }

    private void access(MemoryImage image, int access) {
        if (X86Operands.reads(access)) {
            for (int value : image.load()) {
                b.uses(value);
            }
        }
        if (X86Operands.writes(access)) {
            image.capture();
        }
    }

    private void storeSelectedBytes() {
        int addressBytes = 2 << (instruction.getOp0Kind() - OpKind.MEMORY_SEG_DI);
        int address = e.inSegment(instruction.getMemorySegment(), b.truncate(e.word(X86Words.RDI), addressBytes));
        MemoryImage.at(b, address, e.size(1)).maskBySigns(words(2), 1).store(words(1));
    }

    /** The words of a vector operand, or the word of an MMX one, which lies as deep in the stack as the top says. */
    private int[] words(int operand) {
        int register = e.register(operand);
        if (!X86Operands.isMmx(register)) {
            return Vectors.read(e, operand);
        }
        int top = b.shiftRight(b.read(X86Words.X87_CONTROL), 27);
        int depth = b.mask(b.subtract(b.constant(register - Register.MM0), top), 7);
        int value = b.read(X86Words.ST0);
        for (int i = 1; i < 8; i++) {
            value = b.select(b.xor(depth, b.constant(i)), value, b.read(X86Words.ST0 + 2 * i));
        }
        return new int[] {value};
    }

    private void inputs() {
        boolean scalar = VectorFamilies.isScalar(e.mnemonic);
        int passedOn =
                VectorFamilies.isUnaryScalar(e.mnemonic) ? e.register(Vectors.isLegacy(e) ? 0 : 1) : Register.NONE;
        for (UsedRegister used : info.getUsedRegisters()) {
            int register = used.getRegister();
            if (!X86Operands.reads(used.getAccess()) || onlyAddresses(register)) {
                continue;
            }
            int vector = X86Operands.vectorWord(register);
            if (X86Operands.generalWord(register) >= 0) {
                b.uses(e.word(X86Operands.generalWord(register)));
            } else if (X86Operands.maskWord(register) >= 0) {
                b.uses(b.read(X86Operands.maskWord(register)));
            } else if (register >= Register.ST0 && register <= Register.ST7) {
                b.uses(b.read(X86Words.ST0 + 2 * (register - Register.ST0)));
            } else if (X86Operands.isMmx(register)) {
                b.uses(b.read(X86Words.ST0 + 2 * (register - Register.MM0)));
            } else if (vector >= 0 && (register != passedOn || register == e.register(Vectors.isLegacy(e) ? 1 : 2))) {
                boolean oneWord = scalar || isScalarToInteger();
                for (int i = 0; i < (oneWord ? 1 : X86Operands.bytes(register) / 8); i++) {
                    b.uses(b.read(vector + i));
                }
            }
        }
        if ((Flags.fromIced(instruction.getRflagsRead()) & ALL) != 0) {
            b.uses(Flags.old(b));
        }
    }

    private boolean isScalarToInteger() {
        int type = instruction.getMemorySize();
        return X86Operands.generalWord(e.register(0)) >= 0
                && (type == MemorySize.FLOAT32 || type == MemorySize.FLOAT64);
    }

    /** Whether a register is read only to work out the address. */
    private boolean onlyAddresses(int register) {
        for (int operand = 0; operand < e.count(); operand++) {
            if (e.register(operand) == register) {
                return false;
            }
        }
        return register == instruction.getMemoryBase() || register == instruction.getMemoryIndex();
    }

    private void registers() {
        for (UsedRegister used : info.getUsedRegisters()) {
            int register = used.getRegister();
            if (!X86Operands.writes(used.getAccess())) {
                continue;
            }
            int general = X86Operands.generalWord(register);
            if (general >= 0) {
                b.setCaptured(general, isZeroExtended(general, used.getAccess()) ? 4 : e.slot);
            } else if (X86Operands.maskWord(register) >= 0) {
                b.setCaptured(X86Operands.maskWord(register), 8);
            } else if (X86Operands.vectorWord(register) >= 0) {
                vector(register);
            }
        }
    }

    private boolean isZeroExtended(int word, int access) {
        if (access != OpAccess.WRITE && access != OpAccess.READ_WRITE) {
            return false;
        }
        return switch (e.mnemonic) {
            case Mnemonic.DIV, Mnemonic.IDIV -> e.size(0) == 4;
            // Without a shadow stack it does nothing.
            case Mnemonic.RDSSPD -> false;
            default -> X86Operands.generalWord(e.register(0)) == word && e.size(0) == 4;
        };
    }

    private void vector(int written) {
        int first = X86Operands.vectorWord(written);
        int bytes = 16;
        for (int operand = e.count() - 1; operand >= 0; operand--) {
            bytes = X86Operands.vectorWord(e.register(operand)) == first ? e.size(operand) : bytes;
        }
        int[] words = new int[bytes / 8];
        boolean scalar = VectorFamilies.isScalar(e.mnemonic);
        for (int i = 0; i < words.length; i++) {
            words[i] = scalar && i == 1 ? Vectors.base(e)[1] : b.capture(first + i, 8);
        }
        Vectors.writeRegister(e, written, words);
    }

    private void flags() {
        int set = Flags.fromIced(instruction.getRflagsSet());
        int cleared = Flags.fromIced(instruction.getRflagsCleared());
        int undefined = Flags.fromIced(instruction.getRflagsUndefined());
        // A whole turn through the carry changes the overflow flag, which iced does not say.
        boolean rotates = e.mnemonic == Mnemonic.RCL || e.mnemonic == Mnemonic.RCR;
        if (rotates || (Flags.fromIced(instruction.getRflagsWritten()) & ALL) != 0) {
            Flags.capture(b);
        } else if ((set | cleared | undefined) != 0) {
            Flags.set(b, set | cleared | undefined, b.constant(set), undefined);
        }
    }

    private void floatingPoint() {
        boolean x87 = e.mnemonic >= Mnemonic.F2XM1 && e.mnemonic <= Mnemonic.FYL2XP1;
        if (!x87 && VectorFamilies.maySetMxcsr(e)) {
            b.setCaptured(X86Words.MXCSR, 4);
        }
        switch (e.mnemonic) {
            case Mnemonic.FNSTCW, Mnemonic.FNSTSW, Mnemonic.FNOP -> {}
            case Mnemonic.FLDCW,
                    Mnemonic.FNCLEX,
                    Mnemonic.FNSTENV,
                    Mnemonic.FCOM,
                    Mnemonic.FUCOM,
                    Mnemonic.FCOMI,
                    Mnemonic.FUCOMI,
                    Mnemonic.FICOM,
                    Mnemonic.FTST,
                    Mnemonic.FXAM,
                    Mnemonic.FIST,
                    Mnemonic.FFREE -> captureX87(b, false);
            default -> {
                if (x87 || e.mnemonic == Mnemonic.EMMS || Vectors.usesMmx(e)) {
                    captureX87(b, true);
                }
            }
        }
    }

    /** The data registers are kept in stack order, so all eight change when the top moves. */
    static void captureX87(RecipeBuilder b, boolean data) {
        b.setCaptured(X86Words.X87_CONTROL, 5);
        for (int i = 0; data && i < 8; i++) {
            b.setCaptured(X86Words.ST0 + 2 * i, 8);
            b.setCaptured(X86Words.ST0 + 2 * i + 1, 2);
        }
    }
}
