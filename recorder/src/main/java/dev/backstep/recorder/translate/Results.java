package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RSP;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.EncodingKind;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.recorder.step.Form;
import java.util.List;

/** Writes the code that logs an instruction's captured results, after it has run. */
final class Results {
    private final Draft draft;
    private final Assembler code;

    Results(Draft draft) {
        this.draft = draft;
        this.code = draft.code;
    }

    void log(Form form, Operands operands) {
        List<Step> steps = form.recipe().steps();
        int offset = form.loadedBytes();
        boolean hasFloatState = false;
        for (int i = 0; i < steps.size() && offset < form.recipe().loggedBytes(); i++) {
            Step step = steps.get(i);
            if (step.op() != Op.CAPTURE && step.op() != Op.CAPTURE_MEMORY) {
                continue;
            }
            int word = (int) step.k();
            int bytes = step.size();
            if (step.op() == Op.CAPTURE_MEMORY || word >= X86Words.ZMM0) {
                // The rest of the same operand follows in the log.
                for (int next = i + 1, count = 1; next < steps.size(); next++) {
                    Step more = steps.get(next);
                    if (more.op().isLogged()) {
                        boolean continues = step.op() == Op.CAPTURE_MEMORY || (count < 8 && more.k() == word + count);
                        if (more.op() != step.op() || !continues) {
                            break;
                        }
                        bytes += more.size();
                        count++;
                        i = next;
                    }
                }
            }
            if (step.op() == Op.CAPTURE_MEMORY) {
                logStored(form, operands, step, offset, bytes);
            } else if (word >= X86Words.X87_CONTROL && word < X86Words.K0) {
                logFloatState(word, offset, bytes, hasFloatState);
                hasFloatState = true;
            } else {
                logRegister(form.instruction(), operands, word, offset, bytes);
            }
            offset += bytes;
        }
    }

    private void logRegister(Instruction instruction, Operands operands, int word, int offset, int bytes) {
        if (word < X86Words.RIP) {
            draft.log(offset, operands.placeOf(word), bytes);
        } else if (word == X86Words.FLAGS) {
            int flags = draft.borrow();
            code.store(draft.slot(RSP), RSP, 8);
            code.moveNarrow(RSP, draft.layout.stackTop());
            code.put(0x9c); // pushf
            code.pop(flags);
            code.load(RSP, draft.slot(RSP), 8);
            draft.log(offset, flags, bytes);
            draft.giveBack(flags);
        } else if (word == X86Words.MXCSR && bytes == 4) {
            code.operate(0x0fae, 4, 3, Memory.log(offset)); // stmxcsr
            draft.markLogSite();
        } else if (word >= X86Words.K0 && word < X86Words.ZMM0 && bytes == 8) {
            draft.move(Code.VEX_KMOVQ_M64_KR, Register.K0 + word - X86Words.K0, Memory.log(offset), true);
        } else if (word >= X86Words.ZMM0 && (word - X86Words.ZMM0) % 8 == 0) {
            boolean legacy = instruction.getEncoding() == EncodingKind.LEGACY;
            draft.storeVector(Memory.log(offset), (word - X86Words.ZMM0) / 8, bytes, legacy);
        } else {
            throw new Draft.Unsuited();
        }
    }

    private void logFloatState(int word, int offset, int bytes, boolean saved) {
        Memory area = Memory.absolute(draft.layout.scratch());
        if (!saved) {
            code.operate(0x0fae, 8, 0, area); // fxsave
        }
        int through = draft.borrow();
        draft.logMemory(offset, area.plus(word < X86Words.ST0 ? 0 : 32 + 8 * (word - X86Words.ST0)), bytes, through);
        draft.giveBack(through);
    }

    private void logStored(Form form, Operands operands, Step first, int offset, int bytes) {
        Memory stored;
        if (form.instruction().getMnemonic() == Mnemonic.PUSHFQ) {
            stored = Memory.at(RSP, 0);
        } else if (operands.memoryOperand == 0
                && first.b() == Step.NONE
                && bytes == form.memoryBytes()
                && (operands.written & operands.addressRegisters()) == 0) {
            stored = operands.address();
        } else {
            throw new Draft.Unsuited();
        }
        int through = draft.borrow();
        draft.logMemory(offset, stored, bytes, through);
        draft.giveBack(through);
    }
}
