package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RBP;
import static dev.backstep.arch.x86.X86Words.RDX;
import static dev.backstep.arch.x86.X86Words.RSP;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.EncodingKind;
import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfo;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import com.github.icedland.iced.x86.info.InstructionInfoOptions;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.recorder.step.Form;
import org.jspecify.annotations.Nullable;

/**
 * Writes the {@link Template} of each form.
 *
 * <p>Memory is read only once, so that the log holds what the instruction consumed even if an outsider shares it: either
 * the instruction's result shows the value, or it is copied first and the instruction works on the copy.
 */
final class TemplateWriter {
    private final Draft draft;
    private final Assembler code;
    private final int vectorBytes;
    private final Results results;
    private final InstructionInfoFactory infos = new InstructionInfoFactory();

    TemplateWriter(Layout layout, int vectorBytes) {
        this.draft = new Draft(layout);
        this.code = draft.code;
        this.vectorBytes = vectorBytes;
        this.results = new Results(draft);
    }

    /** Returns null for an instruction that is left to the stepper. */
    byte @Nullable [] write(Form form, Scrutiny scrutiny) {
        try {
            return attempt(form, scrutiny);
        } catch (Draft.Unsuited e) {
            return null;
        }
    }

    private byte[] attempt(Form form, Scrutiny scrutiny) {
        Instruction instruction = form.instruction();
        boolean watches = !scrutiny.watched().isEmpty();
        InstructionInfo info = infos.getInfo(
                instruction, watches ? InstructionInfoOptions.NONE : InstructionInfoOptions.NO_MEMORY_USAGE);
        Operands operands = new Operands(draft, form, info);
        draft.restart(operands.used, operands.namesHighByte);
        if (watches && hasOddAddress(instruction) && operands.memoryOperand >= 0) {
            throw new Draft.Unsuited();
        }
        new Probes(draft, scrutiny).write(form, info);
        if (instruction.getCode() == Code.SYSCALL) {
            new QuickCallWriter(draft).write(form);
        } else if (instruction.getFlowControl() != FlowControl.NEXT) {
            transfer(form, operands);
        } else if (instruction.isStringInstruction()) {
            new Strings(draft, results).write(form, operands);
        } else if (form.recipe().bulkSteps() > 0 || instruction.isPrivileged() || popsFlags(instruction)) {
            throw new Draft.Unsuited();
        } else if (instruction.getMnemonic() != Mnemonic.NOP) {
            operate(form, operands);
            results.log(form, operands);
            operands.storeBack();
        }
        return draft.finish(operands.stores);
    }

    private static boolean popsFlags(Instruction instruction) {
        return instruction.getMnemonic() == Mnemonic.POPFQ || instruction.getMnemonic() == Mnemonic.POPF;
    }

    private void transfer(Form form, Operands operands) {
        Instruction instruction = form.instruction();
        if (form.recipe().loggedBytes() != form.loadedBytes()) {
            throw new Draft.Unsuited();
        }
        switch (instruction.getCode()) {
            case Code.RETNQ, Code.RETNQ_IMM16 -> {
                code.pop(SCRATCH);
                if (instruction.getOpCount() > 0) {
                    code.operate(Assembler.LEA, 8, RSP, Memory.at(RSP, instruction.getImmediate16() & 0xffff));
                }
            }
            case Code.JMP_RM64, Code.CALL_RM64 -> {
                if (operands.memoryOperand == 0) {
                    code.load(SCRATCH, operands.address(), 8);
                } else {
                    code.move(SCRATCH, operands.placeOf(Form.numberOf(instruction.getOp0Register())));
                }
            }
            default -> {
                boolean direct = instruction.isJccShortOrNear()
                        || instruction.isJmpShortOrNear()
                        || instruction.isCallNear()
                        || instruction.isLoop()
                        || instruction.isLoopcc()
                        || instruction.isJcxShort();
                if (!direct || instruction.getOp0Kind() != OpKind.NEAR_BRANCH64) {
                    throw new Draft.Unsuited();
                }
            }
        }
        if (form.loadedBytes() > 0) {
            draft.log(0, SCRATCH, 8);
        }
    }

    /** Runs the instruction, and logs what it loads. */
    private void operate(Form form, Operands operands) {
        Instruction instruction = form.instruction();
        int loaded = form.loadedBytes();
        if (instruction.isVsib()) {
            saveGatherState(instruction);
        }
        if (loaded == 0) {
            addAsItIs(operands);
        } else if (instruction.getCode() == Code.POP_R64 && instruction.getOp0Register() != Register.RSP) {
            addAsItIs(operands);
            draft.log(0, operands.placeOf(Form.numberOf(instruction.getOp0Register())), 8);
        } else if (instruction.getCode() == Code.LEAVEQ) {
            addAsItIs(operands);
            draft.log(0, RBP, 8);
        } else if (instruction.isVsib() || (isVectorLoad(instruction) && loaded == form.memoryBytes())) {
            addAsItIs(operands);
            int vector = Register.getNumber(instruction.getOp0Register());
            draft.storeVector(Memory.log(0), vector, loaded, instruction.getEncoding() == EncodingKind.LEGACY);
        } else if (operands.memoryOperand < 0 || loaded != form.memoryBytes() || hasOddAddress(instruction)) {
            throw new Draft.Unsuited();
        } else if (form.revealingRegister() != Form.NO_REGISTER) {
            addAsItIs(operands);
            draft.log(0, operands.placeOf(form.revealingRegister()), loaded);
        } else if (instruction.getMnemonic() == Mnemonic.CMPXCHG8B
                || instruction.getMnemonic() == Mnemonic.CMPXCHG16B) {
            addAsItIs(operands);
            draft.log(0, RAX, loaded / 2);
            draft.log(loaded / 2, RDX, loaded / 2);
        } else if (!form.writesMemory() || instruction.getMnemonic() == Mnemonic.PUSH) {
            readCopy(form, operands);
        } else if (operands.written != 0 || loaded > Long.BYTES) {
            // The rewritten forms below use the registers again after the operation, so it must change none.
            throw new Draft.Unsuited();
        } else if (instruction.getLockPrefix()) {
            modifyAtomically(operands, loaded);
        } else {
            modify(operands, loaded);
        }
    }

    private static void addAsItIs(Operands operands) {
        if (operands.memoryOperand >= 0) {
            operands.address();
        }
        operands.renameRegisters();
        operands.add();
    }

    /** Whether it reads somewhere else than at its memory operand. */
    private static boolean hasOddAddress(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.BT, Mnemonic.BTS, Mnemonic.BTR, Mnemonic.BTC -> instruction.getOp1Kind() == OpKind.REGISTER;
            case Mnemonic.POP,
                    Mnemonic.XLATB,
                    Mnemonic.MOVDIR64B,
                    Mnemonic.VEXPANDPS,
                    Mnemonic.VEXPANDPD,
                    Mnemonic.VPEXPANDB,
                    Mnemonic.VPEXPANDW,
                    Mnemonic.VPEXPANDD,
                    Mnemonic.VPEXPANDQ -> true;
            default -> false;
        };
    }

    /** Whether the low bytes of its destination are afterwards the bytes that it loaded. */
    private static boolean isVectorLoad(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.MOVUPS,
                    Mnemonic.MOVUPD,
                    Mnemonic.MOVAPS,
                    Mnemonic.MOVAPD,
                    Mnemonic.MOVDQA,
                    Mnemonic.MOVDQU,
                    Mnemonic.LDDQU,
                    Mnemonic.MOVD,
                    Mnemonic.MOVQ,
                    Mnemonic.MOVSS,
                    Mnemonic.MOVSD,
                    Mnemonic.VMOVUPS,
                    Mnemonic.VMOVUPD,
                    Mnemonic.VMOVAPS,
                    Mnemonic.VMOVAPD,
                    Mnemonic.VMOVDQA,
                    Mnemonic.VMOVDQU,
                    Mnemonic.VLDDQU,
                    Mnemonic.VMOVD,
                    Mnemonic.VMOVQ,
                    Mnemonic.VMOVSS,
                    Mnemonic.VMOVSD,
                    Mnemonic.VMOVDQA32,
                    Mnemonic.VMOVDQA64,
                    Mnemonic.VMOVDQU8,
                    Mnemonic.VMOVDQU16,
                    Mnemonic.VMOVDQU32,
                    Mnemonic.VMOVDQU64,
                    Mnemonic.VMASKMOVPS,
                    Mnemonic.VMASKMOVPD,
                    Mnemonic.VPMASKMOVD,
                    Mnemonic.VPMASKMOVQ,
                    Mnemonic.MOVNTDQA,
                    Mnemonic.VMOVNTDQA ->
                instruction.getOp0Kind() == OpKind.REGISTER && Register.isVectorRegister(instruction.getOp0Register());
            default -> false;
        };
    }

    /** A gather or scatter that faults has already changed its destination and mask. */
    private void saveGatherState(Instruction instruction) {
        Layout layout = draft.layout;
        for (int operand = 0; operand < instruction.getOpCount(); operand += 2) {
            if (instruction.getOpKind(operand) == OpKind.REGISTER) {
                int number = Register.getNumber(instruction.getOpRegister(operand));
                int slot = layout.vectorSlot(operand / 2);
                draft.storeVector(Memory.absolute(slot), number, vectorBytes, false);
                draft.saved(X86Words.ZMM0 + 8 * number, vectorBytes / 8, slot);
            }
        }
        if (instruction.hasOpMask()) {
            draft.move(Code.VEX_KMOVQ_M64_KR, instruction.getOpMask(), Memory.absolute(layout.vectorSlot(2)), true);
            draft.saved(X86Words.K0 + instruction.getOpMask() - Register.K0, 1, layout.vectorSlot(2));
        }
    }

    /**
     * Copies the operand, and has the instruction read the copy. The copy ignores any mask; if that faults where the
     * instruction would not, the stepper runs it.
     */
    private void readCopy(Form form, Operands operands) {
        int bytes = form.loadedBytes();
        Memory address = operands.address();
        Memory copy = Memory.log(0);
        if (bytes == 16 || bytes == 32 || bytes == 64) {
            copy = copyVector(form, operands, address);
            operands.dropAddress();
        } else if (bytes <= Long.BYTES && Integer.bitCount(bytes) == 1) {
            operands.dropAddress();
            int value = draft.borrow();
            code.load(value, address, bytes);
            draft.log(0, value, bytes);
            if (operands.usedVectors == 0
                    && !operands.namesReserved()
                    && draft.tryAdd(operands.onRegister(value, bytes))) {
                draft.giveBack(value);
                return;
            }
            draft.giveBack(value);
        } else {
            int through = draft.borrow();
            draft.logMemory(0, address, bytes, through);
            draft.giveBack(through);
            operands.dropAddress();
        }
        operands.redirect(copy);
        operands.renameRegisters();
        operands.add();
    }

    private Memory copyVector(Form form, Operands operands, Memory address) {
        int bytes = form.loadedBytes();
        boolean legacy = form.instruction().getEncoding() == EncodingKind.LEGACY;
        // The upper sixteen registers have no part in the penalties for mixing old and new vector code.
        int first = bytes > 16 && vectorBytes == 64 ? 16 : 0;
        int spare = first + Integer.numberOfTrailingZeros(~operands.usedVectors >>> first);
        int keptBytes = bytes == 16 ? 16 : vectorBytes;
        Memory kept = Memory.absolute(draft.layout.vectorSlot(0));
        Memory copy = Memory.log(0);
        draft.storeVector(kept, spare, keptBytes, true);
        if (legacy && needsAlignment(form.instruction())) {
            copy = Memory.absolute(draft.layout.scratch());
            draft.move(Code.MOVAPS_XMM_XMMM128, Register.XMM0 + spare, address, false);
            draft.storeVector(copy, spare, bytes, true);
        } else {
            draft.loadVector(spare, address, bytes);
        }
        draft.storeVector(Memory.log(0), spare, bytes, true);
        draft.loadVector(spare, kept, keptBytes);
        return copy;
    }

    private static boolean needsAlignment(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.PCMPISTRI,
                    Mnemonic.PCMPISTRM,
                    Mnemonic.PCMPESTRI,
                    Mnemonic.PCMPESTRM,
                    Mnemonic.PCMPESTRI64,
                    Mnemonic.PCMPESTRM64 -> false;
            default -> true;
        };
    }

    /** Read, modify, write. The old value is written back first, so that a fault comes before the flags change. */
    private void modify(Operands operands, int bytes) {
        Memory address = operands.address();
        int value = draft.borrow();
        operands.renameRegisters();
        code.load(value, address, bytes);
        draft.log(0, value, bytes);
        code.store(address, value, bytes);
        draft.add(operands.onRegister(value, bytes));
        code.store(address, value, bytes);
    }

    /** A locked operation does not show the old value, so it becomes a compare-and-swap loop, which does. */
    private void modifyAtomically(Operands operands, int bytes) {
        draft.spill(RAX);
        operands.displace(RAX);
        Memory address = operands.address();
        int value = draft.borrow();
        operands.renameRegisters();
        Instruction onValue = operands.onRegister(value, bytes);
        draft.saveFlags();
        int retry = code.here();
        draft.restoreFlags();
        code.load(RAX, address, bytes);
        code.move(value, RAX);
        draft.add(onValue);
        code.put(0xf0);
        code.operate(bytes == 1 ? 0x0fb0 : 0x0fb1, bytes, value, address);
        code.aim(code.jumpIf(Assembler.NOT_EQUAL), retry);
        draft.log(0, RAX, bytes);
        code.move(value, RAX);
        draft.restoreFlags();
        draft.add(onValue);
    }
}
