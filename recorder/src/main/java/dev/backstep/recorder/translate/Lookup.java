package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RDX;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import java.nio.ByteBuffer;

/**
 * How an indirect jump finds its translation, with the target in the scratch register.
 *
 * <p>It first jumps to a guess, from a table indexed by the target's low 16 bits. The guess is a <i>porch</i> that checks
 * the whole address, and leads on to its block. Failing that, a routine searches a hash table of all porches for one in
 * an area that the process maps, and makes that the new guess. Failing that too, it traps.
 */
final class Lookup {
    private static final int MULTIPLIER = 0x9e3779b1;
    private static final int STRIDE = 4099;
    private static final int PORCH_AT = 8;
    private static final int AREA_AT = 12;

    private final Layout layout;
    private final ByteBuffer cache;
    private final Labels labels;
    private final Linker linker;
    private final Assembler code;
    private final int trap;
    private int entries;

    /** The linker has no code yet. */
    Lookup(Layout layout, ByteBuffer cache, Labels labels, Linker linker) {
        this.layout = layout;
        this.cache = cache;
        this.labels = labels;
        this.linker = linker;
        this.code = linker.code;
        code.restart(layout.lookup());
        writeRoutine();
        trap = code.here() - 1;
        linker.publish();
        linker.clear();
    }

    /** Where the routine traps. The program's registers are then as at the start of a block. */
    int trap() {
        return trap;
    }

    /** At 1 the table is too crowded. */
    double fullness() {
        return 2.0 * entries / Layout.TABLE_ENTRIES;
    }

    void clear() {
        for (int i = 0; i < Layout.TABLE_ENTRIES && entries > 0; i++) {
            if (cache.getLong(entryAt(i)) != 0) {
                cache.putLong(entryAt(i), 0);
                entries--;
            }
        }
    }

    void writeJump() {
        code.store(slot(RCX), RCX, 8);
        writeGuess();
    }

    /** The rest of a jump, once rcx is in its slot. */
    void writeGuess() {
        code.operate(0x0fb7, 4, RCX, SCRATCH); // movzx
        code.load(RCX, Memory.indexed(Memory.NONE, RCX, 2, layout.guesses()), 4);
        jumpToPorch();
    }

    /** Runs on if the target is this address. Returns the site of the jump that is otherwise taken, with rcx in its slot. */
    int writeExpectation(long address) {
        code.store(slot(RCX), RCX, 8);
        return writeComparison(address);
    }

    /** Writes a label's porch, which falls through to what comes next, and lists it in place of any that the label had. */
    void writePorch(int label) {
        long address = labels.address(label);
        int old = labels.get(label, Labels.PORCH);
        int index = (int) (address >>> 22) * MULTIPLIER + (int) (address >>> 5);
        while (cache.getLong(entryAt(index)) != 0 && cache.getInt(entryAt(index) + PORCH_AT) != old - layout.lookup()) {
            index += STRIDE;
        }
        cache.putLong(entryAt(index), address)
                .putInt(entryAt(index) + PORCH_AT, code.here() - layout.lookup())
                .putInt(entryAt(index) + AREA_AT, labels.area(label).id);
        entries += old == 0 ? 1 : 0;
        labels.set(label, Labels.PORCH, code.here());
        code.aim(writeComparison(address), layout.lookup());
    }

    /** If a label has a porch, writes a new one. The old one now always fails, which makes each process guess anew. */
    void renewPorch(int label) {
        if (labels.has(label, Labels.PORCH)) {
            linker.divert(labels.get(label, Labels.PORCH), layout.lookup());
            writePorch(label);
        }
    }

    private int writeComparison(long address) {
        if (address == (int) address) {
            code.operate(Assembler.LEA, 8, RCX, Memory.at(SCRATCH, (int) -address));
        } else {
            code.moveWide(RCX, -address);
            code.operate(Assembler.LEA, 8, RCX, Memory.indexed(RCX, SCRATCH, 0, 0));
        }
        code.put(0xe3, 5); // jrcxz, which compares without touching the flags
        int otherwise = code.jump();
        code.load(RCX, slot(RCX), 8);
        return otherwise;
    }

    /** Porches are given as offsets from the routine, so that a fresh table of zeros leads there. */
    private void jumpToPorch() {
        code.operate(Assembler.LEA, 4, RCX, Memory.at(RCX, layout.lookup()));
        code.jumpTo(RCX);
    }

    private void writeRoutine() {
        code.store(slot(RAX), RAX, 8);
        code.store(slot(RDX), RDX, 8);
        code.flagsToAx();
        code.store(Memory.absolute(layout.flagsSlot()), RAX, 4);
        // Neighbouring addresses get neighbouring entries, so that a process touches few of the table's pages.
        code.move(RCX, SCRATCH);
        code.shift(Assembler.SHIFT_RIGHT, 8, RCX, 22);
        code.operate(0x69, 4, RCX, RCX); // imul
        code.putInt(MULTIPLIER);
        code.move(RAX, SCRATCH);
        code.shift(Assembler.SHIFT_RIGHT, 8, RAX, 5);
        code.operate(Assembler.LEA, 4, RCX, Memory.indexed(RCX, RAX, 0, -STRIDE));
        int next = code.here();
        code.withConstant(Assembler.ADD_CONSTANT, 4, RCX, STRIDE);
        code.withConstant(Assembler.AND_CONSTANT, 4, RCX, Layout.TABLE_ENTRIES - 1);
        code.move(RDX, RCX);
        code.shift(Assembler.SHIFT_LEFT, 4, RDX, Integer.numberOfTrailingZeros(Layout.TABLE_ENTRY_BYTES));
        Memory entry = Memory.at(RDX, layout.table());
        code.load(RAX, entry, 8);
        code.operate(Assembler.TEST, 8, RAX, RAX);
        int absent = code.jumpIf(Assembler.EQUAL);
        code.operate(Assembler.COMPARE, 8, RAX, SCRATCH);
        code.aim(code.jumpIf(Assembler.NOT_EQUAL), next);
        code.load(RAX, entry.plus(AREA_AT), 4);
        code.load(RAX, Memory.at(RAX, layout.mappedAreas()), 1);
        code.operate(Assembler.TEST, 4, RAX, RAX);
        code.aim(code.jumpIf(Assembler.EQUAL), next);
        code.load(RCX, entry.plus(PORCH_AT), 4);
        code.operate(0x0fb7, 4, RAX, SCRATCH); // movzx
        code.store(Memory.indexed(Memory.NONE, RAX, 2, layout.guesses()), RCX, 4);
        restore();
        jumpToPorch();
        code.aim(absent, code.here());
        restore();
        code.load(RCX, slot(RCX), 8);
        code.put(Assembler.INT3);
    }

    private void restore() {
        code.load(RAX, Memory.absolute(layout.flagsSlot()), 4);
        code.flagsFromAx();
        code.load(RAX, slot(RAX), 8);
        code.load(RDX, slot(RDX), 8);
    }

    private Memory slot(int register) {
        return Memory.absolute(layout.slot(register));
    }

    private int entryAt(int index) {
        return layout.table() - layout.cache() + (index & (Layout.TABLE_ENTRIES - 1)) * Layout.TABLE_ENTRY_BYTES;
    }
}
