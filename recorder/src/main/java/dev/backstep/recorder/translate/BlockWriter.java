package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.Instruction;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.step.Form;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjIntConsumer;

/** Writes one block's code from its templates. */
final class BlockWriter {
    private final Layout layout;
    private final Templates templates;
    private final Lookup lookup;
    private final Assembler code;
    private final ObjIntConsumer<Label> linker;

    /** The linker aims the jump at a site to a label. */
    BlockWriter(Layout layout, Templates templates, Lookup lookup, Assembler code, ObjIntConsumer<Label> linker) {
        this.layout = layout;
        this.templates = templates;
        this.lookup = lookup;
        this.code = code;
        this.linker = linker;
    }

    /** The branches on rcx, which have only a short form. */
    static boolean isCounting(Instruction instruction) {
        return instruction.isLoop() || instruction.isLoopcc() || instruction.isJcxShort();
    }

    static int recordBytes(List<Form> forms) {
        int bytes = Integer.BYTES;
        for (Form form : forms) {
            bytes += form.recipe().loggedBytes();
        }
        return bytes;
    }

    /**
     * Writes the code that goes to {@code stale} unless the program's bytes are still the same. From its second
     * instruction on, rax is in its slot; from its fifth, so are the flags. Only later ones can fault.
     */
    void writeCheck(long address, byte[] expected, int length, int stale) {
        Memory flags = Memory.absolute(layout.flagsSlot());
        code.store(Memory.absolute(layout.slot(RAX)), RAX, 8);
        code.flagsToAx();
        code.store(flags, RAX, 4);
        int piece = Integer.highestOneBit(Math.min(length, Long.BYTES));
        int[] mismatches = new int[(length + piece - 1) / piece];
        for (int i = 0; i < mismatches.length; i++) {
            int at = Math.min(i * piece, length - piece);
            long value = 0;
            for (int j = 0; j < piece; j++) {
                value |= (expected[at + j] & 0xffL) << (8 * j);
            }
            code.moveWide(SCRATCH, address + at);
            code.load(SCRATCH, Memory.at(SCRATCH, 0), piece);
            code.moveWide(RAX, value);
            code.operate(Assembler.COMPARE, 8, RAX, SCRATCH);
            mismatches[i] = code.jumpIf(i == mismatches.length - 1 ? Assembler.EQUAL : Assembler.NOT_EQUAL);
        }
        for (int i = 0; i < mismatches.length - 1; i++) {
            code.aim(mismatches[i], code.here());
        }
        restoreAfterCheck(flags);
        code.aim(code.jump(), stale);
        code.aim(mismatches[mismatches.length - 1], code.here());
        restoreAfterCheck(flags);
    }

    /** Counts down, and traps at zero. The trap is the last byte. */
    void writeCountdown(int index) {
        Memory countdown = Memory.absolute(layout.countdown(index));
        code.move(SCRATCH, RCX);
        code.load(RCX, countdown, 4);
        code.operate(Assembler.LEA, 4, RCX, Memory.at(RCX, -1));
        code.store(countdown, RCX, 4);
        code.put(0xe3, 5); // jrcxz, past the next two
        code.move(RCX, SCRATCH);
        code.put(0xeb, 4); // jmp, past the next two
        code.move(RCX, SCRATCH);
        code.put(Assembler.INT3);
    }

    /** Makes room for the block's record, and counts its instructions. Only the first access can fault. */
    void writeHead(int block, List<Form> forms) {
        int bytes = recordBytes(forms);
        if (bytes > Integer.BYTES) {
            code.load(SCRATCH, Memory.log(bytes - Integer.BYTES), 4);
        }
        code.storeConstant(Memory.log(0), block);
        code.moveWide(SCRATCH, (long) forms.size() << 32 | bytes);
        code.operate(Assembler.LEA, 8, LOG, Memory.indexed(SCRATCH, LOG, 0, 0));
    }

    void writeBody(long address, List<Form> forms) {
        int logged = Integer.BYTES - recordBytes(forms);
        long pc = address;
        for (Form form : forms) {
            Template template = Objects.requireNonNull(templates.of(form));
            int start = code.here();
            code.put(template.code());
            for (int site : template.logSites()) {
                code.setInt(start + site, code.intAt(start + site) + logged);
            }
            for (int site : template.addressSites()) {
                code.setLong(start + site, code.longAt(start + site) + pc);
            }
            logged += form.recipe().loggedBytes();
            pc += form.length();
        }
    }

    /** Writes the jumps of a block's last instruction. Returns whether control can also run on past them. */
    boolean writeExits(Area area, Form last, long next) {
        Instruction instruction = last.instruction();
        long target = next - last.length() + instruction.getNearBranchTarget();
        Flow flow = last.recipe().flow();
        int returnSite = flow.isCall() ? writePush(next) : 0;
        switch (flow) {
            case BRANCH -> writeBranch(area, last, target);
            case JUMP, CALL -> writeJump(area, target);
            case INDIRECT_JUMP, INDIRECT_CALL, RETURN -> lookup.writeJump(code);
            case NEXT, SYSCALL -> {}
        }
        if (returnSite != 0) {
            code.aim(returnSite, code.here());
            code.putLong(next);
        }
        return flow == Flow.NEXT || flow == Flow.BRANCH || flow == Flow.SYSCALL;
    }

    void writeJump(Area area, long target) {
        if (area.contains(target)) {
            linker.accept(area.label(target), code.jump());
        } else {
            code.moveWide(SCRATCH, target);
            lookup.writeJump(code);
        }
    }

    private void restoreAfterCheck(Memory flags) {
        code.load(RAX, flags, 4);
        code.flagsFromAx();
        code.load(RAX, Memory.absolute(layout.slot(RAX)), 8);
    }

    /** Pushes a return address in one store. Returns the site that must be aimed at a copy of it, or 0. */
    private int writePush(long address) {
        if (address == (int) address) {
            code.put(0x68);
            code.putInt((int) address);
            return 0;
        }
        code.put(0xff, 0x35);
        code.putInt(0);
        return code.here() - Integer.BYTES;
    }

    private void writeBranch(Area area, Form branch, long target) {
        Instruction instruction = branch.instruction();
        int condition = instruction.getConditionCode() - ConditionCode.O;
        if (!isCounting(instruction) && area.contains(target)) {
            linker.accept(area.label(target), code.jumpIf(condition));
            return;
        }
        int notTaken;
        if (isCounting(instruction)) {
            byte[] bytes = branch.recipe().code().clone();
            bytes[bytes.length - 1] = 5;
            code.put(bytes);
            notTaken = code.jump();
        } else {
            notTaken = code.jumpIf(condition ^ 1);
        }
        writeJump(area, target);
        code.aim(notTaken, code.here());
    }
}
