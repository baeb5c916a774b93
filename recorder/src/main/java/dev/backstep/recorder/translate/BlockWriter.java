package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.step.Forms;

/** Writes one block's code from its templates. */
final class BlockWriter {
    /** How far ahead of the log pointer to claim cache lines. The journal's threads have read them last, on other cores. */
    private static final int PREFETCH_BYTES = 2048;

    private static final int PREFETCH_EVERY_BYTES = 48;

    private final Layout layout;
    private final Forms forms;
    private final Templates templates;
    private final Labels labels;
    private final Linker linker;
    private final Lookup lookup;
    private final Assembler code;
    private int sincePrefetch;

    BlockWriter(Layout layout, Forms forms, Templates templates, Labels labels, Linker linker, Lookup lookup) {
        this.layout = layout;
        this.forms = forms;
        this.templates = templates;
        this.labels = labels;
        this.linker = linker;
        this.lookup = lookup;
        this.code = linker.code;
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

    /** Makes room for records, the first being a block's, and counts their instructions. Only the first access can fault. */
    void writeHead(int block, int instructions, int bytes) {
        if (bytes > Integer.BYTES) {
            code.load(SCRATCH, Memory.log(bytes - Integer.BYTES), 4);
        }
        writeId(block, 0, bytes);
        writeAdvance(SCRATCH, (long) instructions << 32 | bytes);
    }

    /** Starts a record of so many bytes, at a distance from the log pointer. */
    void writeId(int block, int distance, int bytes) {
        code.storeConstant(Memory.log(distance), block);
        sincePrefetch += bytes;
        if (sincePrefetch >= PREFETCH_EVERY_BYTES) {
            sincePrefetch = 0;
            code.operate(0x0f0d, 4, 1, Memory.log(distance + PREFETCH_BYTES)); // prefetchw
        }
    }

    void writeAdvance(int through, long instructionsAndBytes) {
        code.moveWide(through, instructionsAndBytes);
        code.operate(Assembler.LEA, 8, LOG, Memory.indexed(through, LOG, 0, 0));
    }

    /** For a block whose record starts this far behind the log pointer. */
    void writeBody(long address, int[] block, int behind) {
        int logged = Integer.BYTES - behind;
        long pc = address;
        for (int form : block) {
            templates.of(form).place(code, pc, logged);
            logged += forms.loggedBytes(form);
            pc += forms.length(form);
        }
    }

    /**
     * Writes the jumps of a block's last instruction. Returns whether control can also run on past them.
     *
     * @param isHot see {@link Linker#linkHot}
     */
    boolean writeExits(Area area, int last, long next, boolean isHot) {
        long target = next + forms.displacement(last);
        Flow flow = forms.flow(last);
        int returnSite = flow.isCall() ? writePush(next) : 0;
        switch (flow) {
            case BRANCH -> writeBranch(area, last, target, isHot);
            case JUMP, CALL -> writeJump(area, target, isHot);
            case INDIRECT_JUMP, INDIRECT_CALL, RETURN -> lookup.writeJump();
            case NEXT, SYSCALL -> {}
        }
        if (returnSite != 0) {
            writeConstant(returnSite, next);
        }
        return flow == Flow.NEXT || flow == Flow.BRANCH || flow == Flow.SYSCALL;
    }

    void writeJump(Area area, long target, boolean isHot) {
        if (area.contains(target)) {
            link(labels.of(area, target), code.jump(), isHot);
        } else {
            code.moveWide(SCRATCH, target);
            lookup.writeJump();
        }
    }

    /** Pushes a return address in one store. Returns the site that needs it from {@link #writeConstant}, or 0. */
    int writePush(long address) {
        if (address == (int) address) {
            code.put(0x68);
            code.putInt((int) address);
            return 0;
        }
        code.put(0xff, 0x35);
        code.putInt(0);
        return code.here() - Integer.BYTES;
    }

    void writeConstant(int site, long value) {
        code.aim(site, code.here());
        code.putLong(value);
    }

    private void restoreAfterCheck(Memory flags) {
        code.load(RAX, flags, 4);
        code.flagsFromAx();
        code.load(RAX, Memory.absolute(layout.slot(RAX)), 8);
    }

    private void writeBranch(Area area, int branch, long target, boolean isHot) {
        int condition = forms.condition(branch);
        if (condition != Forms.ON_COUNT && area.contains(target)) {
            link(labels.of(area, target), code.jumpIf(condition), isHot);
            return;
        }
        int notTaken;
        if (condition == Forms.ON_COUNT) {
            byte[] bytes = forms.code(branch);
            bytes[bytes.length - 1] = 5;
            code.put(bytes);
            notTaken = code.jump();
        } else {
            notTaken = code.jumpIf(condition ^ 1);
        }
        writeJump(area, target, isHot);
        code.aim(notTaken, code.here());
    }

    private void link(int label, int site, boolean isHot) {
        if (isHot) {
            linker.linkHot(label, site);
        } else {
            linker.link(label, site);
        }
    }
}
