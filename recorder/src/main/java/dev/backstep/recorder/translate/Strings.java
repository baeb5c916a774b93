package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RDI;
import static dev.backstep.arch.x86.X86Words.RSI;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Form;

/** Writes the templates of string instructions. */
final class Strings {
    /** The most that generated code copies into the log at once. */
    private static final int MAX_COPY_BYTES = LogBuffers.GUARD_BYTES / 2 - 4096;

    private final Draft draft;
    private final Assembler code;
    private final Results results;

    Strings(Draft draft, Results results) {
        this.draft = draft;
        this.code = draft.code;
        this.results = results;
    }

    void write(Form form, Operands operands) {
        Instruction instruction = form.instruction();
        boolean stores = instruction.getOp0Kind() == OpKind.MEMORY_ESRDI
                && (operands.written & 1 << RDI) != 0
                && instruction.getRflagsWritten() == 0;
        boolean copies = stores && instruction.getOp1Kind() == OpKind.MEMORY_SEG_RSI;
        if (instruction.isPrivileged()) {
            throw new Draft.Unsuited();
        } else if (form.recipe().steps().isEmpty()) {
            operands.add();
        } else if (!form.isRepeated() && copies) {
            int destination = draft.borrow();
            code.move(destination, RDI);
            operands.add();
            draft.logMemory(0, Memory.at(destination, 0), form.loadedBytes(), destination);
        } else if (!form.isRepeated()
                && instruction.getOp0Kind() == OpKind.REGISTER
                && instruction.getRflagsWritten() == 0) {
            operands.add();
            draft.log(0, RAX, form.loadedBytes());
        } else if (stores && !copies) {
            // After a fault the stepper starts again, and stores the same once more.
            draft.save(RCX);
            draft.save(RDI);
            operands.add();
            results.log(form, operands);
        } else if (copies && !instruction.hasSegmentPrefix() && form.recipe().loggedBytes() == Long.BYTES) {
            copy(form, operands);
        } else {
            throw new Draft.Unsuited();
        }
    }

    /**
     * A repeated move, then a copy of its destination into the log. One that is long, runs downwards or overlaps itself
     * traps, and is left to the stepper. The others can be started again after a fault.
     */
    private void copy(Form form, Operands operands) {
        int shift = Integer.numberOfTrailingZeros(form.memoryBytes());
        draft.spill(RAX);
        draft.save(RCX);
        draft.save(RSI);
        draft.save(RDI);
        draft.saveFlags();
        code.withConstant(Assembler.COMPARE_CONSTANT, 8, RCX, MAX_COPY_BYTES >> shift);
        int tooLong = code.jumpIf(Assembler.ABOVE);
        code.operate(Assembler.LEA, 8, SCRATCH, Memory.indexed(Memory.NONE, RCX, shift, 0));
        int ahead = trapIfWithin(RDI, RSI);
        int behind = trapIfWithin(RSI, RDI);
        int downwards = draft.jumpIfDownwards();
        int upwards = code.jump();
        for (int site : new int[] {tooLong, ahead, behind, downwards}) {
            code.aim(site, code.here());
        }
        code.put(Assembler.INT3);
        code.aim(upwards, code.here());
        code.load(RAX, new Memory(LOG, SCRATCH, 0, Integer.BYTES - 1, 0, true), 1); // faults if the log is too full
        code.load(RSI, draft.slot(RSI), 8);
        operands.add();
        draft.log(0, RCX, 8);
        code.store(Memory.log(0), SCRATCH, 4);
        code.move(RAX, RSI);
        code.load(RSI, draft.slot(RDI), 8);
        code.operate(Assembler.LEA, 4, RDI, Memory.at(LOG, Integer.BYTES));
        code.move(RCX, SCRATCH);
        code.put(0xf3, 0xa4); // rep movsb
        code.operate(Assembler.LEA, 8, LOG, Memory.indexed(LOG, SCRATCH, 0, Integer.BYTES));
        code.move(RDI, RSI);
        code.move(RSI, RAX);
        draft.restoreFlags();
    }

    private int trapIfWithin(int address, int start) {
        code.move(RAX, address);
        code.operate(Assembler.SUBTRACT, 8, RAX, start);
        code.operate(Assembler.COMPARE, 8, RAX, SCRATCH);
        return code.jumpIf(Assembler.BELOW);
    }
}
