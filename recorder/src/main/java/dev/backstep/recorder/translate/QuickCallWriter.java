package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.R10;
import static dev.backstep.arch.x86.X86Words.R11;
import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RDI;
import static dev.backstep.arch.x86.X86Words.RSI;
import static dev.backstep.recorder.translate.Assembler.ABOVE;
import static dev.backstep.recorder.translate.Assembler.COMPARE_CONSTANT;
import static dev.backstep.recorder.translate.Assembler.EQUAL;
import static dev.backstep.recorder.translate.Assembler.LEA;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.NOT_EQUAL;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;
import static dev.backstep.recorder.translate.Assembler.TEST;

import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.step.Form;

/** Writes the template of {@code syscall}: it makes one of the {@link QuickCalls}, and traps for any other. */
final class QuickCallWriter {
    private static final int SIGN = 8;

    private final Draft draft;
    private final Assembler code;
    private final int area;
    /** The note being written, while the scratch register holds the cursor. */
    private final Memory note;

    QuickCallWriter(Draft draft) {
        this.draft = draft;
        this.code = draft.code;
        this.area = draft.layout.calls();
        this.note = Memory.at(SCRATCH, area);
    }

    void write(Form form) {
        draft.save(RAX);
        draft.save(RCX);
        draft.save(RSI);
        draft.save(RDI);
        draft.saveFlags();
        int past = code.jump();
        int trap = code.here();
        code.put(Assembler.INT3);
        code.aim(past, code.here());
        checkAndNote(trap);
        code.load(RSI, draft.slot(RSI), 8);
        code.load(RDI, draft.slot(RDI), 8);
        code.load(R10, draft.slot(R10), 8);
        draft.restoreFlags();
        code.load(RAX, draft.slot(RAX), 8);
        code.put(form.recipe().code());
        code.store(draft.slot(R11), R11, 8);
        loadCursor();
        code.load(LOG, note.plus(QuickCalls.LOG_POINTER_AT), 8);
        code.store(note.plus(QuickCalls.RESULT_AT), RAX, 8);
        if (form.recipe().loggedBytes() > 0) {
            draft.log(0, RAX, 8);
            code.load(RCX, draft.slot(R11), 8);
            draft.log(8, RCX, 8);
        }
        noteOutput();
        draft.restoreFlags();
        code.load(RAX, note.plus(QuickCalls.RESULT_AT), 8);
        code.load(RSI, draft.slot(RSI), 8);
        code.load(RDI, draft.slot(RDI), 8);
        draft.loadAddress(RCX, form.length());
    }

    private void checkAndNote(int trap) {
        code.load(RAX, draft.slot(RAX), 8);
        code.withConstant(COMPARE_CONSTANT, 8, RAX, QuickCalls.NUMBERS - 1);
        code.aim(code.jumpIf(ABOVE), trap);
        loadCursor();
        code.withConstant(COMPARE_CONSTANT, 4, SCRATCH, QuickCalls.LAST_NOTE_AT);
        code.aim(code.jumpIf(ABOVE), trap);
        code.store(note.plus(QuickCalls.LOG_POINTER_AT), LOG, 8);
        code.store(note.plus(QuickCalls.NUMBER_AT), RAX, 8);
        code.load(RCX, draft.slot(R10), 8);
        for (int i = 0; i < Tracer.ARGUMENTS.size(); i++) {
            int register = Tracer.ARGUMENTS.get(i);
            code.store(note.plus(QuickCalls.ARGUMENTS_AT + 8 * i), register == R10 ? RCX : register, 8);
        }
        code.aim(draft.jumpIfDownwards(), trap);
        loadRule();
        code.operate(TEST, 4, RAX, RAX);
        code.aim(code.jumpIf(EQUAL), trap);

        int anyDescriptor = jumpUnless(QuickCalls.READS | QuickCalls.WRITES);
        code.withConstant(COMPARE_CONSTANT, 8, RDI, QuickCalls.DESCRIPTORS - 1);
        code.aim(code.jumpIf(ABOVE), trap);
        code.load(RCX, Memory.at(RDI, area + QuickCalls.DESCRIPTORS_AT), 1);
        code.operate(TEST, 4, RCX, RAX);
        code.aim(code.jumpIf(EQUAL), trap);
        code.aim(anyDescriptor, code.here());

        int uncounted = jumpUnless(QuickCalls.COUNTED);
        loadPointer();
        code.load(RCX, argumentAfterPointer(1), 8);
        code.withConstant(COMPARE_CONSTANT, 8, RCX, QuickCalls.MAX_DATA_BYTES);
        code.aim(code.jumpIf(ABOVE), trap);
        // What a call is given is copied before it, where a bad address can still be left to the kernel.
        int given = jumpUnless(QuickCalls.WRITES);
        copyData();
        code.aim(given, code.here());
        code.aim(uncounted, code.here());
    }

    /** With the result in rax, copies what the call wrote, and moves the cursor on. */
    private void noteOutput() {
        code.moveNarrow(RCX, 0);
        code.store(note.plus(QuickCalls.DATA_LENGTH_AT), RCX, 4);
        code.operate(TEST, 8, RAX, RAX);
        int failed = code.jumpIf(SIGN);
        loadRule();
        loadPointer();
        code.load(RCX, note.plus(QuickCalls.RESULT_AT), 4);
        code.operate(0xf7, 4, 0, RAX); // test
        code.putInt(QuickCalls.COUNTED);
        int counted = code.jumpIf(NOT_EQUAL);
        code.move(RCX, RAX);
        code.shift(Assembler.SHIFT_RIGHT, 4, RCX, 16);
        code.aim(counted, code.here());
        code.store(note.plus(QuickCalls.DATA_LENGTH_AT), RCX, 4);
        code.operate(0xf7, 4, 0, RAX); // test
        code.putInt(QuickCalls.WRITES);
        int copied = code.jumpIf(NOT_EQUAL);
        copyData();
        code.aim(copied, code.here());
        code.aim(failed, code.here());
        code.load(RCX, note.plus(QuickCalls.DATA_LENGTH_AT), 4);
        code.operate(LEA, 4, RCX, Memory.indexed(SCRATCH, RCX, 0, QuickCalls.DATA_AT + 7));
        code.withConstant(Assembler.AND_CONSTANT, 4, RCX, -8);
        code.store(Memory.absolute(area + QuickCalls.CURSOR_AT), RCX, 4);
    }

    private void loadCursor() {
        code.load(SCRATCH, Memory.absolute(area + QuickCalls.CURSOR_AT), 4);
    }

    /** Into eax. */
    private void loadRule() {
        code.load(RAX, note.plus(QuickCalls.NUMBER_AT), 4);
        code.load(RAX, Memory.indexed(Memory.NONE, RAX, 2, area + QuickCalls.RULES_AT), 4);
    }

    /** The data's address into rsi, and the number of that argument into rcx. */
    private void loadPointer() {
        code.operate(0x0fb6, 4, RCX, 4); // movzx ecx, ah
        code.load(RSI, argumentAfterPointer(0), 8);
    }

    private Memory argumentAfterPointer(int distance) {
        return Memory.indexed(SCRATCH, RCX, 3, area + QuickCalls.ARGUMENTS_AT + 8 * distance);
    }

    /** Copies rcx bytes from rsi. */
    private void copyData() {
        code.operate(LEA, 4, RDI, note.plus(QuickCalls.DATA_AT));
        code.put(0xf3, 0xa4); // rep movsb
    }

    private int jumpUnless(int flags) {
        code.operate(0xf7, 4, 0, RAX); // test
        code.putInt(flags);
        return code.jumpIf(EQUAL);
    }
}
